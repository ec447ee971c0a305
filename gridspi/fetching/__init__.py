"""Providers' services to files on disk. No other room uses the network."""
