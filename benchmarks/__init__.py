"""pinkfoot beside the tools that analysts use today. docs/performance.md gives the method."""
