"""Adding months to a finished run: merging them into its climate, and computing again."""
