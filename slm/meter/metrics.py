"""Metric names, and the quantities that the engine must keep for each."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple, TypeVar

from slm.errors import UsageError, suggest

DEFAULT_METRICS = (
    *("LAeq", "LCeq", "LZeq", "LAE", "LAFmax", "LAFmin", "LASmax", "LAImax"),
    *("LCpeak", "LZpeak", "LAF10", "LAF50", "LAF90", "LZcrest"),
)
TAKT_PERIODS_S = {"T3eq": 3, "T5eq": 5}

_ALIASES = {"LEQ": "LAEQ", "SEL": "LAE", "LPK": "LZPEAK"}
_PLAIN_KINDS = ("eq", "E", "peak", "crest")
_DETECTOR_KINDS = ("max", "min", "eq", "")
_KINDS = {kind.upper(): kind for kind in (*_PLAIN_KINDS, *_DETECTOR_KINDS, *TAKT_PERIODS_S)}
_NAME = re.compile(r"L([ABCDZ]?)([FSI]?)(?:(\d{1,3}(?:\.\d{1,6})?)|(\w*))", re.ASCII)

Value = TypeVar("Value")


class Statistic(StrEnum):
    """What is kept of a squared signal over a stretch of time."""

    ENERGY = "energy"
    PEAK = "peak"
    DETECTOR_SUM = "detector sum"
    HIGHEST = "highest"
    LOWEST = "lowest"
    LATEST = "latest"
    DISTRIBUTION = "distribution"
    TAKT = "takt"


class Quantity(NamedTuple):
    """One statistic of one signal, or of the same signal in every band."""

    statistic: Statistic
    weighting: str
    detector: str = ""
    banded: bool = False
    takt_s: int = 0


@dataclass(frozen=True)
class Metric:
    """A level that the meter can report, such as LAeq, LCpeak or LAF90.

    `kind` is what follows the weighting and the detector in the name; it is "%" for a
    percentile and empty for the detector's latest reading (LAF).
    """

    weighting: str
    detector: str
    kind: str
    percent: float = 0.0
    banded: bool = False

    @property
    def name(self) -> str:
        """The standard symbol."""
        ending = f"{self.percent:.10g}" if self.kind == "%" else self.kind
        return f"L{self.weighting}{self.detector}{ending}"

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        """What the level is computed from, the main quantity first."""
        takt_s = TAKT_PERIODS_S.get(self.kind, 0)
        statistics = {
            "eq": [Statistic.DETECTOR_SUM if self.detector else Statistic.ENERGY],
            "E": [Statistic.ENERGY],
            "peak": [Statistic.PEAK],
            "crest": [Statistic.PEAK, Statistic.ENERGY],
            "max": [Statistic.HIGHEST],
            "min": [Statistic.LOWEST],
            "": [Statistic.LATEST],
            "%": [Statistic.DISTRIBUTION, Statistic.LOWEST, Statistic.HIGHEST],
        }.get(self.kind, [Statistic.TAKT])
        return tuple(
            Quantity(statistic, self.weighting, self.detector, self.banded, takt_s)
            for statistic in statistics
        )


class ByMetric(dict[str, Value]):
    """A dictionary keyed by standard symbols that also answers to aliases and any letter case."""

    def __missing__(self, name: str) -> Value:
        metric = find_metric(name)
        if metric and metric.name in self:
            return self[metric.name]
        raise KeyError(f"{name} was not measured; there are: {', '.join(self)}")


def find_metric(name: str, *, banded: bool = False) -> Metric | None:
    """Return the metric that a name or an alias stands for, in any letter case, or None."""
    typed = name.strip().upper()
    match = _NAME.fullmatch(_ALIASES.get(typed, typed))
    if not match:
        return None
    weighting, detector, number, word = match.groups()
    if number:
        valid = 0 < float(number) < 100 and (weighting or not detector)
        metric = Metric(weighting or "A", detector or "F", "%", float(number), banded)
        return metric if valid else None
    kind = _KINDS.get(word)
    allowed = _DETECTOR_KINDS if detector else _PLAIN_KINDS
    if weighting and kind is not None and (kind in allowed or detector + kind[:1] == "FT"):
        return Metric(weighting, detector, kind, banded=banded)
    return None


def parse_metrics(names: str | Iterable[str], *, banded: bool = False) -> tuple[Metric, ...]:
    """Read a list of names, or a string of them between commas or spaces, dropping repeats."""
    words = names.replace(",", " ").split() if isinstance(names, str) else names
    return tuple(dict.fromkeys(_parse_metric(str(word), banded) for word in words))


def _parse_metric(name: str, banded: bool) -> Metric:
    metric = find_metric(name, banded=banded)
    if metric is None:
        raise UsageError(
            f"Unknown metric {name[:40]!r}.{suggest(name, _common_names())} A name is L, a"
            " weighting (A, B, C, D, Z), then eq, E, peak or crest, or F, S or I with max, min,"
            " eq or a percentage between 0 and 100."
        )
    in_bands = ("max", "min", "%", "") if metric.detector in ("F", "S") else ("eq", "E")
    if banded and (metric.detector == "I" or metric.kind not in in_bands):
        raise UsageError(
            f"{metric.name} is not measured in bands. Use eq, E, or F or S with max, min or a"
            " percentage, such as LZeq, LZFmax or LAS90."
        )
    return metric


def _common_names() -> list[str]:
    detected = [d + kind for d in "FSI" for kind in ("max", "min", "eq", "10", "50", "90")]
    endings = [*_PLAIN_KINDS, *detected, "FT3eq", "FT5eq"]
    return [f"L{weighting}{ending}" for weighting in "ACZBD" for ending in endings]
