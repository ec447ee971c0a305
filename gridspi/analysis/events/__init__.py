"""Droughts and wet spells as events, and how rare they are."""
