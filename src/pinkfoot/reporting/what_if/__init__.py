"""The what-if page: one HTML file that looks up what Python has computed."""
