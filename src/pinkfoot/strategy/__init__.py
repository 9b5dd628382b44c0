"""The goose objectives and strategies, as problems for the decision engine."""
