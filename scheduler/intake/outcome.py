"""Until What if has moved."""

from scheduler.intake.choices import Choices

__all__ = ["Choices"]
