"""What a sales file holds, once it is read: `Sales`, its complete periods as a `History`, calendars and plans."""
