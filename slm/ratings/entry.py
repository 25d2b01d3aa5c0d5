"""How a rating describes itself to the catalogue, which drives `slm rate`, reports and the docs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any, Literal

from slm.errors import UsageError, suggest
from slm.ratings.rating import Rating


class Need(Enum):
    """A kind of value that ratings are computed from. A recording can supply every one."""

    SPECTRUM = "spectrum"
    SPECTRUM_HISTORY = "spectrum history"
    LEVEL_HISTORY = "level history"
    SHORT_LEVELS = "levels every 10 ms"
    EVENTS = "event list"
    LOUDNESS = "loudness from the waveform"
    PULSES = "pulses from the waveform"
    ONSETS = "fast level history"
    BLASTS = "blast list"


Evidence = Mapping[Need, Any]
"""The values that one input supplies."""

Options = Mapping[str, Any]
"""Every option of the catalogue by name: the user's value, or else its default."""


@dataclass(frozen=True)
class Option:
    """A setting of one or more ratings. `speech_level` is the flag `--speech-level`.

    The command line parses a "duration" (8h) into seconds, and checks a "text" against `choices`
    if there are any. A "path" is read by the collector that needs it, never by a rating.
    """

    name: str
    kind: Literal["number", "integer", "flag", "text", "duration", "path"]
    help: str
    default: Any = None
    choices: tuple[str, ...] = ()
    metavar: str = ""

    @property
    def flag(self) -> str:
        """The name on the command line."""
        return f"--{self.name.replace('_', '-')}"

    @property
    def described(self) -> str:
        """The help, with the choices and the default unless it names them itself."""
        words = [self.help]
        if not all(choice in self.help for choice in self.choices):
            words.append(f"One of: {', '.join(self.choices)}.")
        if self.default not in (None, False, "") and "efault" not in self.help:
            shown = f"{self.default:g}" if isinstance(self.default, float) else self.default
            words.append(f"Default: {shown}{' s' * (self.kind == 'duration')}.")
        return " ".join(words)

    def checked(self, value: Any) -> Any:
        """Return the value, a choice in its own letter case, or the default for None."""
        if value is None:
            return self.default
        if self.kind in ("number", "duration") and not math.isfinite(value):
            raise UsageError(f"{self.flag} cannot be {value}; give a finite number.")
        if not self.choices:
            return value
        by_folded = {choice.casefold(): choice for choice in self.choices}
        if (typed := str(value).casefold()) not in by_folded:
            raise UsageError(
                f"{self.flag} cannot be {str(value)[:40]!r}.{suggest(typed, self.choices)}"
                f" The choices are: {', '.join(self.choices)}."
            )
        return by_folded[typed]


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One rating in the catalogue.

    Attributes
    ----------
    id, title, family, unit, method, purpose : str
        For `--list`, `--explain` and the docs. Ratings are shown in groups by family.
    needs : tuple of Need
        Any one of these will do. From a recording, the first is collected.
    also_uses : tuple of Need
        Collected from a recording as well, and passed on where an input has them.
    compute : callable
        Raises InputError, naming the cause, if the evidence will not do. That is an error when
        the rating was asked for by name; otherwise the rating is left out.
    absolute : bool
        It needs calibrated levels.
    by_default : bool
        It is given, where it applies, when no ratings are named.
    default_up_to_s : float
        A longer recording gets it only by name, as it is slow or says little about a survey.
    applies : callable
        Whether a result is worth giving when it was not asked for by name.
    """

    id: str
    title: str
    family: str
    unit: str
    method: str
    purpose: str
    needs: tuple[Need, ...]
    compute: Callable[[Evidence, Options], Rating]
    also_uses: tuple[Need, ...] = ()
    options: tuple[Option, ...] = ()
    absolute: bool = True
    by_default: bool = True
    default_up_to_s: float = math.inf
    applies: Callable[[Rating], bool] = lambda _: True
