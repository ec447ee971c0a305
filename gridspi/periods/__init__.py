"""Steps, calendars, the time axis and the baseline."""
