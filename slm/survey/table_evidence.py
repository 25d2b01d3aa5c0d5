"""What a typed table or a log supplies to the ratings."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, tzinfo
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from slm.errors import InputError
from slm.io.logs import flags
from slm.io.logs.choices import Choices
from slm.io.logs.reader import Found, read_files
from slm.io.logs.series import Series
from slm.io.logs.zones import LoggedZone
from slm.meter.clock import UNDATED, find_zone
from slm.ratings.entry import Entry, Need, Options
from slm.ratings.events import EventList
from slm.ratings.history import LevelHistory
from slm.ratings.rating import Rating
from slm.ratings.spectrum import Spectrum, SpectrumHistory
from slm.survey.table_values import Values

if TYPE_CHECKING:
    import pandas as pd

Paths = str | PathLike[str] | Iterable[str | PathLike[str]]

_FROM_TABLES = (Need.SPECTRUM, Need.SPECTRUM_HISTORY, Need.LEVEL_HISTORY, Need.EVENTS)
_MOST_REMARKS = 12


@dataclass(frozen=True, eq=False, kw_only=True)
class TableEvidence:
    """The levels of one microphone, as a table or a log gives them.

    Attributes
    ----------
    unit : str
        "dB SPL", or "dBFS" for a log that was not calibrated.
    start, duration_s : datetime and float, or None
        The start of the first row, and the time that has levels.
    notes : tuple of str
        The columns and conventions that were chosen.
    warnings : tuple of str
        What qualifies the levels.
    evidence, withheld : dict
        The values by kind, and why a kind that the table seems to hold is not among them. These
        and `rate` serve `slm.rate`, and are not public.
    """

    source: str
    channel: int = 1
    unit: str
    start: datetime | None
    duration_s: float | None
    overload: bool
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    evidence: dict[Need, Any] = field(repr=False)
    withheld: dict[Need, str] = field(repr=False)
    _rival: "TableEvidence | None" = field(default=None, repr=False)
    _doubt: str = field(default="", repr=False)

    @property
    def history(self) -> LevelHistory:
        """Levels against time. This and the next three raise InputError if the table has none."""
        return self._value(Need.LEVEL_HISTORY)

    @property
    def spectrum(self) -> Spectrum:
        """The unweighted spectrum; for a log, its energy mean."""
        return self._value(Need.SPECTRUM)

    @property
    def spectrum_history(self) -> SpectrumHistory:
        """Slow spectra against time."""
        return self._value(Need.SPECTRUM_HISTORY)

    @property
    def events(self) -> EventList:
        """The list of events."""
        return self._value(Need.EVENTS)

    def to_dataframe(self) -> "pd.DataFrame":
        """Return the rows or the events, indexed by their start where that is known.

        `attrs` holds the unit and the warnings.
        """
        import pandas as pd

        rows: EventList | LevelHistory
        if Need.EVENTS in self.evidence:
            rows = self.events
            columns: dict = rows.values | ({} if rows.labels is None else {"label": rows.labels})
        else:
            rows = self.history
            columns = {"duration_s": rows.duration_s, **rows.levels}
        frame = pd.DataFrame({"offset_s": rows.offset_s, **columns})
        if start := self.start:
            # pandas takes only the zones that it knows.
            start = start.astimezone(UTC) if isinstance(start.tzinfo, LoggedZone) else start
            elapsed = pd.to_timedelta(np.rint(rows.offset_s * 1e6).astype(np.int64), unit="us")
            frame.index = (pd.Timestamp(start) + elapsed).rename("start")
        frame.attrs.update(unit=self.unit, source=self.source, warnings=list(self.warnings))
        return frame

    def rate(self, entry: Entry, options: Options) -> Rating:
        """Return a rating with the table's caveats, or raise InputError with the reason."""
        if not any(need in self.evidence for need in entry.needs):
            raise self._lack(*entry.needs)
        if entry.absolute and self.unit != "dB SPL":
            raise InputError(
                "the log is in dBFS, so it was not calibrated, and absolute levels are needed."
                " Measure again with --full-scale or --calibration."
            )
        try:
            rating = entry.compute(self.evidence, options)
        except InputError:
            # A second choice would not do, so the cause is what spoilt the first.
            if entry.needs[0] in self.withheld.keys() - self.evidence.keys():
                raise self._lack(entry.needs[0]) from None
            raise
        if self._rival and _differ(rating, self._rival.rate(entry, options)):
            raise InputError(self._doubt)
        return rating.warned(*self.warnings)

    def _value(self, need: Need) -> Any:
        if need not in self.evidence:
            raise InputError(f"{self.source}: {self._lack(need)}")
        if self._rival and need in (Need.LEVEL_HISTORY, Need.EVENTS):
            raise InputError(f"{self.source}: {self._doubt}")
        return self.evidence[need]

    def _lack(self, *needs: Need) -> InputError:
        if reason := next((self.withheld[need] for need in needs if need in self.withheld), None):
            return InputError(reason)
        held = " and ".join(map(_with_article, self.evidence))
        wanted = [_with_article(need) for need in needs if need in _FROM_TABLES]
        return InputError(f"the table holds {held}. Give {' or '.join([*wanted, 'a recording'])}.")


def read_evidence(
    paths: Paths,
    options: Options,
    tz: tzinfo | str | None = None,
    *,
    channel: int | None = None,
    start: datetime | None = None,
) -> list[TableEvidence]:
    """Return the evidence of each channel or position in a table, or in the logs of a survey."""
    choices = Choices.of(options, zone=None if tz is None else find_zone(tz), start=start)
    files = [paths] if isinstance(paths, str | PathLike) else list(paths)
    if not files:
        raise InputError("There is no file to read. Name a table or a log.")
    found = read_files(files, choices)
    chosen = [each for each in found if channel in (None, each.channel)]
    if not chosen:
        channels = ", ".join(map(str, sorted({each.channel for each in found})))
        raise InputError(f"{files[0]}: there is no channel {channel}. Choose from {channels}.")
    return [_evidence(each, choices) for each in chosen]


def _evidence(found: Found, choices: Choices) -> TableEvidence:
    series = found.series
    warnings = list(_caveats(series)) if series else []
    if found.doubt:
        warnings.append(f"The first order was assumed, though {found.doubt}")
    values = Values(choices, tuple(_few(warnings)))
    if series:
        values.add_series(series)
    if found.bands:
        values.add_spectrum(found.bands)
    if not values.evidence:
        raise InputError(f"{found.source}: {next(iter(values.withheld.values()))}")
    rival = found.rival and replace(found, series=found.rival, rival=None)
    digital = (found.bands and found.bands.quantity.digital) or (series and _is_digital(series))
    return TableEvidence(
        source=found.source,
        channel=found.channel,
        unit="dBFS" if digital else "dB SPL",
        start=None if values.start and values.start.date() == UNDATED else values.start,
        duration_s=values.duration_s,
        overload=bool(series and np.any(series.flags.get(flags.OVERLOAD, False))),
        notes=tuple(_few(found.notes + (series.notes if series else []) + values.notes)),
        warnings=values.warnings,
        evidence=values.evidence,
        withheld=values.withheld,
        _rival=_evidence(rival, choices) if rival else None,
        _doubt=found.doubt,
    )


def _caveats(series: Series) -> Iterator[str]:
    yield from series.warnings
    for flag, rows in series.flags.items():
        if count := np.count_nonzero(rows):
            yield flags.WARNINGS[flag].format(f"{count} of the {rows.size} rows")
    if _is_digital(series) and not series.digital:
        yield "No level is above 0 dB, so the log was taken to be in dBFS."


def _is_digital(series: Series) -> bool:
    """Say whether a log is in dBFS: it says so, or its broadband levels are all negative."""
    main = [
        series.values[s] for s, q in series.quantities.items() if q.is_average and not q.band_hz
    ]
    return series.digital or bool(main and np.fmax.reduce(main[0], initial=np.nan) < 0)


def _few(remarks: list[str]) -> list[str]:
    distinct = list(dict.fromkeys(remarks))
    more = len(distinct) - _MOST_REMARKS
    return distinct[:_MOST_REMARKS] + [f"There are {more} more remarks."] * (more > 0)


def _differ(one: Rating, other: Rating) -> bool:
    """Say whether a result depends on the dates: by its value, or as a rating of days."""
    first, second = np.array([one.value, other.value], dtype=float)
    by_day = "periods" in one.details
    return by_day or not np.allclose(first, second, rtol=0, atol=0.005, equal_nan=True)


def _with_article(need: Need) -> str:
    return f"{'an' if need.value[0] in 'aeiou' else 'a'} {need.value}"
