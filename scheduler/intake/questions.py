"""What a file leaves open: the reader asks, and a person answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple


class Option(NamedTuple):
    """`preview` shows, in lines of plain text, what choosing it would mean."""

    value: str
    label: str
    preview: str = ""


class Question(NamedTuple):
    """`answer`, `assumed` and `last_time` are values of options.

    `assumed` is how the file is read while there is no answer, and is None where it cannot be.
    """

    key: str
    text: str
    options: tuple[Option, ...]
    answer: str | None = None
    assumed: str | None = None
    last_time: str | None = None

    @property
    def is_blocking(self) -> bool:
        return self.answer is None and self.assumed is None


@dataclass
class Interview:
    """Collects one file's questions, with the answers given now and the lessons of earlier files.

    `learned` is what to add to the lessons once the file is taken in.
    """

    answers: Mapping[str, str]
    lessons: Mapping[str, str]
    questions: list[Question] = field(default_factory=list)
    learned: dict[str, str] = field(default_factory=dict)

    def ask(
        self,
        key: str,
        text: str,
        options: Sequence[Option],
        *,
        assumed: str | None = None,
        scope: str = "",
        every_time: bool = False,
    ) -> str | None:
        """The value to go by. An answer holds for later files of the same `scope`, unless the
        question is asked `every_time`, when it is only suggested.
        """
        values = {option.value for option in options}
        lesson = f"{scope} {key}".strip()
        given, earlier = (
            value if value in values else None
            for value in (self.answers.get(key), self.lessons.get(lesson))
        )
        answer = given or (None if every_time else earlier)
        if not self.has_asked(key):
            self.questions.append(Question(key, text, tuple(options), answer, assumed, earlier))
        if given:
            self.learned[lesson] = given
        return answer or assumed

    def has_asked(self, key: str) -> bool:
        return any(question.key == key for question in self.questions)
