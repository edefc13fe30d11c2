"""The error that a person can mend."""


class InputError(ValueError):
    """Bad or impossible input. The message names the cause and what to do about it."""
