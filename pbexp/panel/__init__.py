"""What the sales say happened, before any model: each fact about a price, a cost or a cell is settled here, once."""
