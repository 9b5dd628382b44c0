"""The progress summary."""
