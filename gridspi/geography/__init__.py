"""Outlines, the built-in borders, and where cells lie among them."""
