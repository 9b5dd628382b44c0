"""Each model fitted to one year's inputs, through the cache."""
