"""Things that happen during a live measurement, other than levels."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

Notify = Callable[[str, str], None]
"""Takes the kind and the message of something that has just happened."""

_ROUTINE = ("mark", "pause", "resume", "reset", "event", "drift", "reconnected", "limit-clear")


@dataclass(frozen=True)
class Notice:
    """A fault, a limit crossed or a key pressed.

    Attributes
    ----------
    kind : str
        A keyword for programs, such as "gap", "lost", "limit-red" or "mark".
    """

    time: datetime
    offset_s: float
    kind: str
    message: str

    @property
    def warns(self) -> bool:
        """Whether somebody should look into it."""
        return self.kind not in _ROUTINE
