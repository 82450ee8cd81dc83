"""Excel and OpenDocument workbooks. Calamine reads the cells, after a survey of what it would miss or choke on."""
