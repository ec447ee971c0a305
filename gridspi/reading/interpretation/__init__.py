"""What a variable means: its quantity, its unit, and the period that a value covers."""
