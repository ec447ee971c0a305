"""From a config to a checked plan, before any work is done."""
