"""From one year's settings and data to a typed result with its provenance."""
