"""The errors that a user is meant to read."""


class ReachmarkError(Exception):
    """Bad input. The message names the file, the cause and the remedy, and needs no traceback."""


class ReachmarkWarning(UserWarning):
    """Something was guessed, mended or left out, and the job went on."""


class Cancelled(Exception):
    """The user stopped a long job."""
