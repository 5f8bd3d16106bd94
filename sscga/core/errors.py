"""The errors that users see."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from os import PathLike


class InputError(ValueError):
    """Bad input, told as ``file: place: cause``."""

    def __init__(
        self, cause: str, place: str | None = None, file: str | PathLike[str] | None = None
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.place = place
        self.file = file

    def __str__(self) -> str:
        return ": ".join(str(part) for part in (self.file, self.place, self.cause) if part)


class SolverError(RuntimeError):
    """A solver broke down, or returned a plan that the evaluator rejects."""


@contextmanager
def naming(file: str | PathLike[str] | None) -> Iterator[None]:
    """Blame ``file`` for every input error raised inside that names no file yet."""
    try:
        yield
    except InputError as error:
        error.file = error.file or file
        raise


def unknown(kind: str, word: object, known: Iterable[str], place: str | None = None) -> InputError:
    """The error for a word that is not one of ``known``, with the nearest that is."""
    choices = list(known)
    nearest = get_close_matches(str(word), choices, n=1)
    if nearest:
        hint = f"did you mean {nearest[0]!r}?"
    elif choices:
        hint = "choose from " + ", ".join(choices[:25]) + (", ..." if choices[25:] else "")
    else:
        hint = "there are none here"
    return InputError(f"unknown {kind} {word!r}; {hint}", place)
