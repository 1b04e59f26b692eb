"""The errors that a user is meant to read, and the questions that they are asked."""

import warnings
from dataclasses import dataclass


class ReachmarkError(Exception):
    """Bad input. The message names the file, the cause and the remedy, and needs no traceback.

    >>> try:
    ...     reachmark.open("P99.reachmark")
    ... except reachmark.ReachmarkError as error:
    ...     print(error)
    `P99.reachmark` does not exist. Check the name, or make one with `reachmark new`.
    """


class ReachmarkWarning(UserWarning):
    """Something was guessed, mended or left out, and the job went on.

    >>> import warnings
    >>> warnings.simplefilter("error", reachmark.ReachmarkWarning)  # stop at the first one instead
    """


class Cancelled(Exception):
    """The user stopped a long job."""


@dataclass(frozen=True)
class Question:
    """Something that a file does not settle. Its answer goes into `answers[key]`."""

    key: str  # "rate_hz", "acc_unit", "gyr_unit", "time_unit", "date_order", ...
    text: str  # names the file and the cause
    remedy: str  # what to do on the command line
    choices: tuple[str, ...] = ()  # empty: a number is asked for
    guess: str | None = None  # None: the file cannot be read until this is answered


def warn(message: str) -> None:
    """Tell the caller of the API what was guessed, mended or left out."""
    warnings.warn(message, ReachmarkWarning, stacklevel=3)
