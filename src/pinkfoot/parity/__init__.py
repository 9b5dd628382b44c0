"""Published figures beside computed ones. Only this package reads the published results."""
