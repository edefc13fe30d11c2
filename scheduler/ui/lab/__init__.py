"""The parts of the Lab page, one module an experiment."""
