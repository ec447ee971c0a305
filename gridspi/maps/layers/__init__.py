"""What a map shows, before it is drawn: each cell's class, with its colours and words."""
