"""All that a live display shows, as plain values that another thread can read."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from slm.live.notices import Notice
from slm.live.session import Session
from slm.meter.result import Result

_NOTICES_SHOWN = 5
# Percentiles take the most work, and nobody reads a table ten times a second.
_TICKS_PER_TOTAL = 5


@dataclass(frozen=True)
class Snapshot:
    """One moment of a live measurement. Silence is -inf; "not available" is NaN.

    Attributes
    ----------
    status : {"measuring", "paused", "lost"}
    overload : bool
        Latched until a reset.
    cautions : tuple of str
        A word or two for each other thing that qualifies the levels.
    windows, limits, doses : list of dict
        As `Monitor.windows`, `LimitWatch.record` and `DoseWatch.record` give them.
    history : tuple of float
        LAeq of each second, the latest last.
    """

    source: str
    calibration: str
    calibrated: bool
    unit: str
    time: datetime
    measured_s: float
    status: str
    recording: bool
    overload: bool
    cautions: tuple[str, ...]
    metric: str
    level_db: float
    totals: dict[str, float]
    windows: list[dict[str, Any]]
    limits: list[dict[str, Any]]
    doses: list[dict[str, Any]]
    band_metric: str
    nominal_hz: tuple[float, ...]
    bands_db: tuple[float, ...]
    history: tuple[float, ...]
    notices: tuple[Notice, ...]


class Snapshots:
    """Takes a snapshot of a session whenever there is something new in it."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._seen: tuple[int, Notice | None] = (-1, None)
        self._result: Result | None = None
        self._total_due = 0

    def take(self) -> Snapshot | None:
        """Return the present state, or None if it has not changed."""
        session, measurement = self._session, self._session.measurement
        if not measurement or not (monitor := measurement.monitor):
            return None
        notices = measurement.notices
        seen, self._seen = self._seen, (monitor.tick, notices[-1] if notices else None)
        if seen == self._seen:
            return None
        if not self._result or monitor.tick >= self._total_due or seen[1] != self._seen[1]:
            self._result, self._total_due = session.result(), monitor.tick + _TICKS_PER_TOTAL
        result, latest, nan = self._result, monitor.latest, float("nan")
        if session.feed.lost:
            latest = None
        shown, band_metric = (
            monitor.watchlist.shown.name,
            monitor.setup.settings.band_metrics[0].name,
        )
        nominal_hz = tuple(band.nominal_hz for band in monitor.setup.bands)
        cautions = {
            "digital silence": measurement.health.silent,
            "under range": latest and "under_range" in latest.flags,
            "invalid samples": "invalid_samples" in result.flags,
            "gaps": "gap" in result.flags,
        }
        return Snapshot(
            source=describe_source(session),
            calibration=describe_calibration(result),
            calibrated=result.full_scale_db is not None,
            unit=result.unit,
            time=measurement.timebase.time(measurement.position),
            measured_s=result.duration_s,
            status="lost" if session.feed.lost else "paused" if measurement.paused else "measuring",
            recording=bool(measurement.recorder and measurement.recorder.active),
            overload=monitor.overload,
            cautions=tuple(words for words, raised in cautions.items() if raised),
            metric=shown,
            level_db=latest.levels[shown] if latest else nan,
            totals=result.levels,
            windows=monitor.windows(),
            limits=[watch.record() for watch in monitor.limits],
            doses=[watch.record() for watch in monitor.doses],
            band_metric=band_metric,
            nominal_hz=nominal_hz,
            bands_db=tuple(
                latest.bands[band_metric].tolist() if latest else [nan] * len(nominal_hz)
            ),
            history=tuple(monitor.history),
            notices=tuple(notices[n] for n in range(-min(len(notices), _NOTICES_SHOWN), 0)),
        )


def describe_source(session: Session) -> str:
    """Return the device, the channel and the rate."""
    source = session.source
    return f"{source.name}, channel {source.channel}, {source.sample_rate} Hz"


def describe_calibration(result: Result) -> str:
    """Return the state of the calibration in a few words."""
    if result.full_scale_db is None:
        return "Not calibrated: dB re a sample of 1.0"
    return f"Full scale {result.full_scale_db:g} dB peak ({result.calibration_source})"
