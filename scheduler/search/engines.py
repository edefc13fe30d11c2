"""The names of the engines, kept apart from them so that listing them does not load numba."""

ENGINES = ("auto", "paper", "first-come", "lpt", "multifit")
