"""The monitoring data: their columns, how a user's file gives them, and their checks."""
