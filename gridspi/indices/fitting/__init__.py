"""What the fitted indices share: recipes, fits, their tests and their bands."""
