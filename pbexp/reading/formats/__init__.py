"""From bytes, or another library's table, to a `Table` of cells."""
