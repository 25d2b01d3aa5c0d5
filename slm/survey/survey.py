"""`slm.measure_survey`: a card full of files in one call."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from datetime import datetime, tzinfo
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from slm.dsp.weighting import DEFAULT_Z_CORNER_HZ
from slm.errors import InputError, UsageError
from slm.io.full_scale import CalibrationChoice
from slm.io.output import check_output
from slm.meter.calibration import Calibration
from slm.meter.result import Result
from slm.meter.settings import Names, Settings
from slm.survey.batch import Batch
from slm.survey.clock import Clock
from slm.survey.inputs import Survey, open_survey
from slm.survey.timeline import Failure, Progress
from slm.survey.workers import open_pool

if TYPE_CHECKING:
    import pandas as pd

Name = str | PathLike[str]


@dataclass(frozen=True)
class SurveyResult:
    """A `Result` for each recorder and channel, and the (source, message) of each failed input."""

    results: list[Result]
    errors: list[Failure]

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __getitem__(self, number: int) -> Result:
        return self.results[number]

    def to_dataframe(self) -> "pd.DataFrame":
        """Return all intervals, indexed by start time, with columns for source, channel and unit.

        `attrs` holds the warnings and the errors.
        """
        import pandas as pd

        frames = [
            result.to_dataframe().assign(
                source=result.source, channel=result.channel, unit=result.unit
            )
            for result in self.results
        ]
        zones = [result.start and result.start.tzinfo for result in self.results]
        if all(zones):
            frames = [frame.tz_convert(zones[0]) for frame in frames]
        frame = pd.concat(frames)
        warnings = dict.fromkeys(f"{r.source}: {w}" for r in self.results for w in r.warnings)
        frame.attrs = {"warnings": list(warnings), "errors": [e.message for e in self.errors]}
        return frame


def measure_survey(
    inputs: Name | Iterable[Name],
    *,
    join: bool = True,
    start: datetime | str | None = None,
    tz: tzinfo | str | None = None,
    recorder_tz: tzinfo | str | None = None,
    name_pattern: str | None = None,
    exclude: Name | Iterable[Name] | None = None,
    channel: int | None = None,
    full_scale_db: float | None = None,
    calibration: Name | Calibration | None = None,
    metrics: Names | None = None,
    bands: int | None = None,
    band_metrics: Names | None = None,
    band_range_hz: tuple[float, float] | None = None,
    interval_s: float | None = None,
    z_corner_hz: float = DEFAULT_Z_CORNER_HZ,
    jobs: int | None = 1,
    scheduler: str | None = None,
) -> SurveyResult:
    """Measure files, folders and patterns. A bad file is listed in `errors`, unless all are bad.

    Parameters
    ----------
    join : bool
        Treat each recorder's files as one recording with gaps, and align intervals to the clock.
    start : datetime or str, optional
        When the audio began. By default it is read from the metadata or the name.
    tz, recorder_tz : str, optional
        The zone of the results, and that of times without an offset if it is another.
    name_pattern : str, optional
        Where the start stands in file names, such as "%d.%m.%Y_%H%M".
    exclude : str, path or list of them, optional
        Ranges such as "90s-2min" and "22:00-06:00", or Audacity label files.
    channel : int, optional
        Counted from 1. By default each channel has a result.
    full_scale_db, calibration, metrics, bands, band_metrics, band_range_hz, interval_s, z_corner_hz
        As for `measure`.
    jobs : int or None
        Processes to use; None is one for each core. A script that uses more than one must guard
        its main code with `if __name__ == "__main__":`.
    scheduler : str, optional
        The address of a Dask scheduler whose workers see the files under the same names.

    Examples
    --------
    >>> survey = measure_survey("recordings/street.wav", tz="Asia/Tokyo", interval_s=5)
    >>> str(survey.to_dataframe().index.tz), survey[0].duration_s
    ('Asia/Tokyo', 15.0)
    """
    settings = Settings.of(
        metrics=metrics,
        bands=bands,
        band_metrics=band_metrics,
        band_range_hz=band_range_hz,
        interval_s=interval_s,
        z_corner_hz=z_corner_hz,
    )
    clock = Clock.of(
        start=start, tz=tz, recorder_tz=recorder_tz, name_pattern=name_pattern, exclude=exclude
    )
    names = [inputs] if isinstance(inputs, str | PathLike) else inputs
    choice = CalibrationChoice.of(full_scale_db, calibration)
    with open_survey(names, clock, choice, channel=channel, join=join) as survey:
        measured = run_survey(survey, settings, align=join, jobs=jobs, scheduler=scheduler)
    if not measured.results:
        raise InputError(measured.errors[0].message if measured.errors else "No input was named.")
    return measured


def run_survey(
    survey: Survey,
    settings: Settings,
    *,
    align: bool,
    jobs: int | None = None,
    scheduler: str | None = None,
    log: Path | None = None,
    overwrite: bool = False,
    resume: bool = False,
    progress: Progress | None = None,
) -> SurveyResult:
    """Measure an open survey. With `log`, intervals go there and are not kept."""
    opened: AbstractContextManager[Any] = nullcontext((None, None))
    if resume and not log:
        raise UsageError("--resume goes on with a log. Add the --log of the run that stopped.")
    if log and survey.timelines:
        from slm.survey.resuming import open_journalled_log

        check_output(log, overwrite=True, inputs=survey.files)
        opened = open_journalled_log(
            log, survey.timelines, settings, align=align, overwrite=overwrite, resume=resume
        )
    with (
        open_pool(jobs, scheduler, survey.timelines, settings) as pool,
        opened as (level_log, journal),
    ):
        batch = Batch(
            survey.timelines,
            settings,
            align=align,
            log=level_log,
            journal=journal,
            progress=progress,
        )
        results = batch.run(pool)
    return SurveyResult(results, survey.failures())
