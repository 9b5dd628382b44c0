"""The decision engine, for any harvested population."""
