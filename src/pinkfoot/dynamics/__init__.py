"""The population models, as pure functions. Numbers of geese are in birds."""
