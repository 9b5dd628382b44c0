"""What the progress summary shows around the advice."""
