"""The 2013 review's three-stage state-space models."""
