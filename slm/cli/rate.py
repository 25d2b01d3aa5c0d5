"""`slm rate`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from slm.cli import clock_options, console, options, rating_options
from slm.cli.options import Format
from slm.errors import UsageError
from slm.ratings.catalogue import ENTRIES, find_entries
from slm.ratings.entry import Entry

if TYPE_CHECKING:
    from slm.survey.rate import Rated
    from slm.survey.timeline import Failure

EXAMPLES = """
slm rate recordings/street.wav
slm rate recordings/flyover.wav --ratings epnl --plot flyover.png
slm rate site/ --tz Europe/Berlin --ratings lden
slm rate --explain nc
"""


@rating_options.takes_rating_options()
def command(
    inputs: rating_options.Inputs = None,
    ratings: Annotated[
        str | None,
        typer.Option(
            "--ratings", metavar="LIST", help="Such as nc,zwicker,lden. Default: all that apply."
        ),
    ] = None,
    list_all: Annotated[
        bool, typer.Option("--list", help="List the ratings, and what each is for.")
    ] = False,
    explain: Annotated[
        str | None,
        typer.Option("--explain", metavar="ID", help="Say what a rating needs, and its options."),
    ] = None,
    channel: options.Channel = None,
    z_corner: options.ZCorner = None,
    full_scale: options.FullScale = None,
    calibration: options.CalibrationFile = None,
    join: rating_options.Join = None,
    start: clock_options.Start = None,
    tz: clock_options.Zone = None,
    recorder_tz: clock_options.RecorderZone = None,
    name_pattern: clock_options.NamePattern = None,
    exclude: clock_options.Exclude = None,
    output_format: options.FormatOption = Format.TABLE,
    plot: Annotated[
        Path | None,
        typer.Option(
            "--plot",
            metavar="FILE",
            help="Draw the ratings that have a picture, as PNG, SVG or PDF.",
            rich_help_panel=options.OUTPUT,
        ),
    ] = None,
    overwrite: options.Overwrite = False,
    **given: Any,
) -> None:
    """Rate a noise: loudness, room criteria, Lden, dose, impulsiveness and more.

    A recording serves for any rating, and is read once for all of them. Most ratings need
    calibrated levels.
    """
    if list_all or explain is not None:
        entries = list(ENTRIES.values()) if explain is None else find_entries(explain)
        _describe(entries, output_format, briefly=explain is None)
        return
    if not inputs:
        raise UsageError("Name a recording, a log or a table. slm rate --list shows the ratings.")

    from slm.io.full_scale import CalibrationChoice
    from slm.io.output import check_output
    from slm.survey.clock import Clock
    from slm.survey.rate import Rater, default_entries

    rater = Rater(
        named=[] if ratings is None else find_entries(ratings),
        unasked=default_entries() if ratings is None else [],
        options=rating_options.read_options(given),
        clock=Clock.of(
            start=start, tz=tz, recorder_tz=recorder_tz, name_pattern=name_pattern, exclude=exclude
        ),
        calibration=CalibrationChoice.of(full_scale, calibration),
        channel=channel,
        join=join,
        z_corner_hz=options.parse_z_corner(z_corner),
        progress=console.progress,
    )
    if plot:
        from slm.views.rating_plots import check_plottable, save_rating_plots

        check_plottable(plot, rater.named)
        check_output(plot, overwrite=overwrite, inputs=inputs)
    results = [rated for rated in rater.run(inputs) if rated.ratings]
    _print(results, rater.errors, output_format)
    if ratings is None and any(rated.subject.unit == "dBFS" for rated in results):
        console.warn("Most ratings need calibrated levels: give --full-scale or --calibration.")
    if plot and results:
        save_rating_plots(results, plot, overwrite=overwrite)
    if rater.errors:
        raise typer.Exit(1)


def _describe(entries: Sequence[Entry], output_format: Format, *, briefly: bool) -> None:
    from slm.io.output import write_csv, write_json
    from slm.views import catalogue

    records = [catalogue.entry_record(entry) for entry in entries]
    if output_format is Format.JSON:
        write_json({"ratings": records}, sys.stdout)
    elif output_format is Format.CSV:
        rows = ([" ".join(v) if isinstance(v, list) else v for v in r.values()] for r in records)
        write_csv(list(records[0]), rows, sys.stdout)
    else:
        (catalogue.show_list if briefly else catalogue.show_explanations)(entries)


def _print(results: Sequence["Rated"], errors: Sequence["Failure"], output_format: Format) -> None:
    from slm.views import rating_documents, ratings

    if output_format is Format.JSON:
        rating_documents.write_document(results, errors, sys.stdout)
    elif output_format is Format.CSV:
        rating_documents.write_table(results, sys.stdout)
    else:
        ratings.show_ratings(results)
    sys.stdout.flush()
    for source, warning in dict.fromkeys(
        (rated.subject.source, warning) for rated in results for warning in rated.subject.warnings
    ):
        console.warn(f"{source}: {warning}")
    for error in errors:
        console.error(error.message)
