"""`slm measure`."""

from contextlib import ExitStack
from typing import TYPE_CHECKING, Annotated

import typer

from slm.cli import console, options
from slm.errors import InputError

if TYPE_CHECKING:
    from slm.survey.recording import Log

EXAMPLES = """
slm measure recordings/street.wav --bands 3
slm measure take.wav --full-scale 123 --metrics LAeq,LCpeak,LAF90
slm measure night.wav --calibration mic.toml --interval 1s --log night.csv
"""


def command(
    inputs: Annotated[
        list[str], typer.Argument(metavar="INPUT...", help="Audio files, or - for standard input.")
    ],
    full_scale: options.FullScale = None,
    calibration: options.CalibrationFile = None,
    metrics: options.Metrics = None,
    bands: options.Bands = None,
    band_metrics: options.BandMetrics = None,
    band_range: options.BandRange = None,
    interval: options.Interval = None,
    channel: options.Channel = None,
    z_corner: options.ZCorner = None,
    output_format: options.FormatOption = options.Format.TABLE,
    log: options.Log = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Measure the sound levels of recordings.

    A recording holds numbers from -1 to 1, and does not know how loud they were. Its
    [bold]full scale[/bold] is the peak sound pressure level that 1 stands for. Some meters write
    it into the file; otherwise find it with slm calibrate. Without it, levels are in dBFS.
    """
    from slm.cli.results import print_results
    from slm.io.csv_log import csv_header, csv_lines
    from slm.io.full_scale import CalibrationChoice
    from slm.io.output import check_output, open_output, writing
    from slm.survey.recording import Request, measure_recording

    settings = options.meter_settings(
        metrics=metrics,
        bands=bands,
        band_metrics=band_metrics,
        band_range=band_range,
        interval=interval,
        z_corner=z_corner,
    )
    request = Request(settings, CalibrationChoice.of(full_scale, calibration), channel)
    results, errors = [], []
    with ExitStack() as stack:
        to_log: Log | None = None
        if log:
            check_output(log, overwrite=overwrite, inputs=inputs)
            file = stack.enter_context(open_output(log, overwrite=overwrite))
            file.write(csv_header(settings))

            def to_log(rows):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
                with writing(log):
                    file.write(csv_lines(rows, settings))

        for source in inputs:
            try:
                with console.progress(source) as progress:
                    results += measure_recording(source, request, log=to_log, progress=progress)
            except InputError as error:
                console.error(str(error))
                errors.append((source, str(error)))
    print_results(results, errors, settings, output_format)
    if errors:
        raise typer.Exit(1)
