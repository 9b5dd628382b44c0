"""The public functions: each does the work for the geese, or for the folder's own population."""
