"""The integrated population model: its data, priors, fit and checks."""
