"""Turn a user's file into a checked table."""
