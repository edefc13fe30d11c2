"""The parts of the Floor page."""
