"""The exceptions that slm raises on purpose. Each message gives the cause and the way out."""

import difflib
from collections.abc import Iterable


class SlmError(Exception):
    """The root of every error that slm raises on purpose."""


class UsageError(SlmError, ValueError):
    """An argument or option makes no sense, whatever the input. Exit status 2."""


class InputError(SlmError, ValueError):
    """A file, device or set of values cannot be used. Exit status 1."""


class OutputError(SlmError):
    """A result cannot be written. Exit status 1."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return " Did you mean X?" for the nearest choice, or "" when none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    typed = word.casefold()[:80]
    swapped = [choice for choice in by_folded if sorted(choice) == sorted(typed)]
    nearest = swapped or difflib.get_close_matches(typed, by_folded, n=1, cutoff=0.5)
    return f" Did you mean {by_folded[nearest[0]]}?" if nearest else ""


def unreadable(name: str, error: OSError) -> InputError:
    """Return the error for a file that the system will not open or read."""
    if isinstance(error, FileNotFoundError):
        return InputError(f"{name}: there is no such file. Check the name and the folder.")
    if isinstance(error, IsADirectoryError):
        return InputError(f"{name}: this is a folder. Name a file in it.")
    return InputError(f"{name}: cannot be read ({error.strerror}). Check the file and its drive.")
