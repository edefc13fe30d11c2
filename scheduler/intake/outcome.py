"""Until the Orders page has moved."""

from scheduler.intake.choices import Choices
from scheduler.intake.questions import Question
from scheduler.intake.reading import Unmatched

__all__ = ["Choices", "Question", "Unmatched"]
