"""The parts of the What-if page, one module a question."""
