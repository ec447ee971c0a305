"""What the text of a cell says: a number, a date or a known word."""
