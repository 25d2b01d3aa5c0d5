"""`slm report`."""

import hashlib
import shlex
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from slm.cli import clock_options, console, options, rating_options
from slm.errors import InputError, UsageError
from slm.ratings.catalogue import ENTRIES, find_entries
from slm.ratings.entry import Need

if TYPE_CHECKING:
    from slm.meter.settings import Settings
    from slm.survey.timeline import Timeline

EXAMPLES = """
slm report recordings/street.wav -o street.html --ratings nr
slm report site/ --tz Europe/Berlin --limit "lden>55" --site "North fence" -o site.html
"""

MOST_RESULTS = 100

_USUAL_RATINGS = """leq l10 l50 l90 lden lday levening lnight ldn a-level c-level zwicker tones
    epnl nef prominence"""
_METRICS = ("LAeq", "LAFmax", "LAF10", "LAF90", "LCpeak")
_COVER = "Cover"


def _words(flag: str, what: str) -> Any:
    return typer.Option(flag, metavar="TEXT", help=what, rich_help_panel=_COVER, show_default=False)


@rating_options.takes_rating_options(hidden=True)
def command(
    context: typer.Context,
    inputs: rating_options.Inputs = None,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE.html", help="The page to write."),
    ] = None,
    ratings: Annotated[
        str | None,
        typer.Option(
            "--ratings",
            metavar="LIST",
            help="Ratings to put first, with their plots and criteria. Every option of slm rate"
            " works here too.",
        ),
    ] = None,
    limit: Annotated[
        list[str] | None,
        typer.Option(
            "--limit",
            metavar="LIMIT",
            help='Such as "lden>55", "LAFmax>85" or "LAeq,15min>100". May be repeated.',
        ),
    ] = None,
    title: Annotated[str, _words("--title", "The heading.")] = "Noise report",
    site: Annotated[str, _words("--site", "Where it was measured.")] = "",
    author: Annotated[str, _words("--author", "Who made the report.")] = "",
    notes: Annotated[str, _words("--notes", "Weather, equipment, or anything else.")] = "",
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
    overwrite: options.Overwrite = False,
    **given: Any,
) -> None:
    """Write a report that works offline and prints, from recordings or any meter's log.

    It gives the headline levels, limits and caveats first; then charts, days, events and ratings,
    and how to reproduce them.
    """
    if not inputs or output is None:
        raise UsageError("Name the input and the page, as in: slm report site/ -o site.html")
    if output.suffix.lower() not in (".html", ".htm"):
        raise UsageError(f"{output}: the name must end in .html. For a PDF, print the page.")

    from slm.io.full_scale import CalibrationChoice
    from slm.io.output import check_output, open_output
    from slm.meter.settings import Settings
    from slm.survey.clock import Clock
    from slm.survey.findings import Findings
    from slm.survey.limit_checks import StatedLimit
    from slm.survey.rate import Rater
    from slm.views.histories import step_for
    from slm.views.report import Cover, report_page

    limits = [StatedLimit.of(*options.split_limit(text)) for text in limit or ()]
    named = [] if ratings is None else find_entries(ratings)
    limited = [ENTRIES[each.name] for each in limits if each.name in ENTRIES]
    metrics = [*_METRICS, *(each.name for each in limits if each.name not in ENTRIES)]
    z_corner_hz = options.parse_z_corner(z_corner)

    def settings(timeline: "Timeline") -> "Settings":
        interval_s = min(step_for(timeline.span_s), 3600)
        return Settings.of(metrics=metrics, bands=3, interval_s=interval_s, z_corner_hz=z_corner_hz)

    rater = Rater(
        named=named + limited,
        unasked=find_entries(_USUAL_RATINGS),
        needs=(Need.LEVEL_HISTORY, Need.EVENTS),
        options=rating_options.read_options(given),
        clock=Clock.of(
            start=start, tz=tz, recorder_tz=recorder_tz, name_pattern=name_pattern, exclude=exclude
        ),
        calibration=CalibrationChoice.of(full_scale, calibration),
        channel=channel,
        join=join,
        settings=settings,
        progress=console.progress,
    )
    check_output(output, overwrite=overwrite, inputs=inputs)
    findings = []
    for rated in rater.run(inputs):
        findings.append(Findings(rated, [entry.id for entry in named], limits))
        if len(findings) > MOST_RESULTS:
            raise InputError(
                f"A report holds {MOST_RESULTS} results at most. Add --join, or split it."
            )
    for error in rater.errors:
        console.error(error.message)
    if findings:
        read = [name for each in findings for name in each.rated.files]
        cover = Cover(
            title=title,
            site=site,
            author=author,
            notes=notes,
            command=shlex.join(["slm", *context.obj]),
            checksums=_checksums([*read, calibration, given.get("wind"), *(exclude or ())]),
            failures=[error.message for error in rater.errors],
            profile=rater.calibration.profile,  # type: ignore[arg-type]
        )
        # A file's name may hold bytes that are not text.
        page = report_page(cover, findings).encode(errors="backslashreplace")
        with open_output(output, overwrite=overwrite, binary=True) as file:
            file.write(page)
        console.note(f"Wrote {output}")
    if rater.errors:
        raise typer.Exit(1)


def _checksums(names: Iterable[str | Path | None]) -> dict[str, str]:
    checksums = {}
    for name in dict.fromkeys(names):
        if name and Path(name).is_file():
            with Path(name).open("rb") as file:
                checksums[str(name)] = hashlib.file_digest(file, "sha256").hexdigest()
    return checksums
