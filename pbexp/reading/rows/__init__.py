"""From a table's rows to each group's sales."""
