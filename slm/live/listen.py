"""`slm.listen`: live intervals in Python."""

import logging
from collections import deque
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import tzinfo
from os import PathLike
from pathlib import Path

from slm.dsp.weighting import DEFAULT_Z_CORNER_HZ
from slm.io.devices import Input
from slm.io.full_scale import CalibrationChoice
from slm.live.measurement import Plan, choose_zone
from slm.live.notices import Notice
from slm.live.session import Session
from slm.meter.calibration import Calibration
from slm.meter.intervals import Interval
from slm.meter.result import Result
from slm.meter.settings import Names, Settings, Setup


class Listener:
    """An iterator over the intervals of a live input, each as it ends. See `listen`."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._ended: deque[Interval] = deque()
        session.plan.on_intervals.append(self._ended.extend)

    def __iter__(self) -> "Listener":
        return self

    def __next__(self) -> Interval:
        while not self._ended and self._session.running:
            self._session.step()
        if not self._session.running:
            self._session.close()
        if not self._ended:
            raise StopIteration
        return self._ended.popleft()

    def stop(self) -> None:
        """End the iteration after the last partial interval. Any thread may call this."""
        self._session.stop()

    def result(self) -> Result:
        """Return the overall levels so far, or of the whole measurement once it has ended."""
        return self._session.result()


@contextmanager
def listen(
    device: int | str | None = None,
    *,
    sample_rate: int | None = None,
    channel: int = 1,
    duration_s: float | None = None,
    record: str | PathLike[str] | None = None,
    tz: str | tzinfo | None = None,
    full_scale_db: float | None = None,
    calibration: str | PathLike[str] | Calibration | None = None,
    metrics: Names | None = None,
    bands: int | None = None,
    band_metrics: Names | None = None,
    band_range_hz: tuple[float, float] | None = None,
    interval_s: float = 1.0,
    z_corner_hz: float = DEFAULT_Z_CORNER_HZ,
) -> Iterator[Listener]:
    """Measure a microphone or an audio interface, and give its intervals as they end.

    Audio waits for up to 30 s while the loop's body runs; what is lost beyond that is a gap. A lost
    device is waited for. Faults go to the "slm" logger, and flag the intervals that they touch.

    Parameters
    ----------
    device : int or str, optional
        A number or part of a name from `slm devices`. Default: the system's input.
    sample_rate : int, optional
        In Hz. Default: the one that `slm devices` shows.
    channel : int, default 1
    duration_s : float, optional
        Default: until the block is left or `stop()` is called.
    record : path, optional
        A folder in which to keep the audio.
    tz : str or tzinfo, optional
        The zone of the intervals' times. Default: the computer's.
    full_scale_db, calibration
        As for `measure`.
    metrics, bands, band_metrics, band_range_hz, interval_s, z_corner_hz
        As for `Meter`.

    Examples
    --------
    >>> with listen("UMIK", full_scale_db=124.0, duration_s=60) as live:  # doctest: +SKIP
    ...     for interval in live:
    ...         print(interval.start, interval.levels["LAeq"])
    >>> live.result().levels["LAF90"]  # doctest: +SKIP
    """
    settings = Settings.of(
        metrics=metrics,
        bands=bands,
        band_metrics=band_metrics,
        band_range_hz=band_range_hz,
        interval_s=interval_s,
        z_corner_hz=z_corner_hz,
    )
    chosen = CalibrationChoice.of(full_scale_db, calibration).resolve(channel)
    folder = None if record is None else Path(record)
    plan = Plan(choose_zone(tz), duration_s, record=folder, on_notice=[_log])
    with (
        closing(Input(device, sample_rate, channel)) as source,
        closing(Session(source, Setup(source.sample_rate, settings, chosen), plan)) as session,
    ):
        session.start()
        yield Listener(session)


def _log(notice: Notice) -> None:
    logging.getLogger("slm").log(logging.WARNING if notice.warns else logging.INFO, notice.message)
