"""Management strategy evaluation: options tried in closed loop on operating models."""
