"""The exceptions and warnings that users see."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy."""


class SolverError(RuntimeError):
    """A solver failed for a reason other than its input or a limit."""


class DataWarning(UserWarning):
    """The input was accepted, but something about it affects how to read the result."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve.

    `result` is the best `Result` so far. After `compare`, `results` also holds those of the
    solvers that had finished.
    """

    def __init__(self, result: Any, results: Iterable[Any] = ()) -> None:
        super().__init__(result)
        self.result = result
        self.results = list(results) or [result]

    def __str__(self) -> str:
        return "the best result so far is in this exception's .result"


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """Return a sentence naming the nearest choice, with a leading space, or nothing."""
    nearest = get_close_matches(str(word).lower(), list(choices), n=1)
    return f" Did you mean {nearest[0]!r}?" if nearest else ""


def first_few(items: Iterable[object], limit: int = 5) -> str:
    """List the first items for a message, and count the rest."""
    words = [str(item) for item in items]
    rest = f" and {len(words) - limit:,} more" if len(words) > limit else ""
    return ", ".join(words[:limit]) + rest
