"""`slm measure`."""

from typing import Annotated

import typer

from slm.cli import clock_options, console, options

EXAMPLES = """
slm measure recordings/street.wav --bands 3
slm measure take.wav --full-scale 123 --metrics LAeq,LCpeak,LAF90
slm measure night.wav --calibration mic.toml --interval 1s --log night.csv
slm measure card/ --join --tz Europe/Berlin --interval 15min --log site.csv
"""

_SCALE = "Long runs"

Align = Annotated[
    bool | None,
    typer.Option(
        "--align/--no-align",
        help="Start intervals on the clock, not with the audio. Default: with --join.",
        rich_help_panel=options.CLOCK,
    ),
]
Jobs = Annotated[
    int | None,
    typer.Option(
        "--jobs",
        metavar="N",
        help="The most processes to use. Default: one for each core.",
        rich_help_panel=_SCALE,
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        "--scheduler",
        metavar="ADDRESS",
        help="Measure on a Dask cluster whose workers see the same files.",
        rich_help_panel=_SCALE,
    ),
]
Resume = Annotated[
    bool,
    typer.Option(
        "--resume", help="Go on with the --log of a run that stopped.", rich_help_panel=_SCALE
    ),
]


def command(
    inputs: clock_options.Inputs,
    full_scale: options.FullScale = None,
    calibration: options.CalibrationFile = None,
    metrics: options.Metrics = None,
    bands: options.Bands = None,
    band_metrics: options.BandMetrics = None,
    band_range: options.BandRange = None,
    interval: options.Interval = None,
    channel: options.Channel = None,
    z_corner: options.ZCorner = None,
    join: clock_options.Join = False,
    start: clock_options.Start = None,
    tz: clock_options.Zone = None,
    recorder_tz: clock_options.RecorderZone = None,
    name_pattern: clock_options.NamePattern = None,
    exclude: clock_options.Exclude = None,
    align: Align = None,
    output_format: options.FormatOption = options.Format.TABLE,
    log: options.Log = None,
    overwrite: options.Overwrite = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    resume: Resume = False,
) -> None:
    """Measure the sound levels of recordings.

    A recording holds numbers from -1 to 1, and does not know how loud they were. Its
    [bold]full scale[/bold] is the peak sound pressure level that 1 stands for. Some meters write
    it into the file; otherwise find it with slm calibrate. Without it, levels are in dBFS.
    """
    from slm.cli.results import print_results
    from slm.io.full_scale import CalibrationChoice
    from slm.survey.clock import Clock
    from slm.survey.inputs import open_survey
    from slm.survey.survey import run_survey

    settings = options.meter_settings(
        metrics=metrics,
        bands=bands,
        band_metrics=band_metrics,
        band_range=band_range,
        interval=interval,
        z_corner=z_corner,
    )
    clock = Clock.of(
        start=start, tz=tz, recorder_tz=recorder_tz, name_pattern=name_pattern, exclude=exclude
    )
    choice = CalibrationChoice.of(full_scale, calibration)
    try:
        with (
            open_survey(inputs, clock, choice, channel=channel, join=join) as survey,
            console.progress("Measuring") as progress,
        ):
            measured = run_survey(
                survey,
                settings,
                align=join if align is None else align,
                jobs=jobs,
                scheduler=scheduler,
                log=log,
                overwrite=overwrite,
                resume=resume,
                progress=progress,
            )
    except KeyboardInterrupt:
        if log and "-" not in inputs:
            console.note("Interrupted. To go on, run the same command with --resume.")
        raise
    print_results(measured.results, measured.errors, settings, output_format)
    for failure in measured.errors:
        console.error(failure.message)
    if measured.errors:
        raise typer.Exit(1)
