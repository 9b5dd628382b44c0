"""The nine models' parts: survival, reproduction and the weights."""
