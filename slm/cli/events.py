"""`slm events`."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from slm.cli import clock_options, console, event_options, options
from slm.cli.event_options import flag_for
from slm.errors import UsageError
from slm.ratings.impulsive import blast_options

if TYPE_CHECKING:
    from slm.survey.events import EventSearch, Findings
    from slm.survey.inputs import Survey
    from slm.survey.timeline import Failure

EXAMPLES = """
slm events recordings/street.wav
slm events card/ --join --tz Europe/Berlin --threshold 65 --log events.csv
slm events night.wav --above 15 --clips clips/ --labels night.txt
slm events range/ --join --blast --wind wind.csv
"""

_BLASTS = "Blasts"

Blast = Annotated[
    bool,
    typer.Option(
        "--blast", help="Find and screen blasts by their CSEL instead.", rich_help_panel=_BLASTS
    ),
]
BlastThreshold = Annotated[float | None, flag_for(blast_options.BLAST_THRESHOLD, _BLASTS)]
Wind = Annotated[Path | None, flag_for(blast_options.WIND, _BLASTS)]
WindLimit = Annotated[float | None, flag_for(blast_options.WIND_LIMIT, _BLASTS)]


def _output(flag: str, metavar: str, purpose: str) -> object:
    return typer.Option(flag, metavar=metavar, help=purpose, rich_help_panel=options.OUTPUT)


Log = Annotated[
    Path | None, _output("--log", "FILE", "Also write the events to a .csv, .jsonl or .parquet.")
]
Labels = Annotated[Path | None, _output("--labels", "FILE", "Write labels for Audacity.")]
ClipFolder = Annotated[Path | None, _output("--clips", "DIR", "Save each event's audio there.")]


def command(
    inputs: clock_options.Inputs,
    threshold: event_options.Threshold = None,
    above: event_options.Above = None,
    background_window: event_options.BackgroundWindow = None,
    hysteresis: event_options.Hysteresis = None,
    min_duration: event_options.MinDuration = None,
    merge_gap: event_options.MergeGap = None,
    slow: event_options.Slow = False,
    blast: Blast = False,
    blast_threshold: BlastThreshold = None,
    wind: Wind = None,
    wind_limit: WindLimit = None,
    channel: options.Channel = None,
    z_corner: options.ZCorner = None,
    full_scale: options.FullScale = None,
    calibration: options.CalibrationFile = None,
    join: clock_options.Join = False,
    start: clock_options.Start = None,
    tz: clock_options.Zone = None,
    recorder_tz: clock_options.RecorderZone = None,
    name_pattern: clock_options.NamePattern = None,
    exclude: clock_options.Exclude = None,
    output_format: options.FormatOption = options.Format.TABLE,
    log: Log = None,
    labels: Labels = None,
    clips: ClipFolder = None,
    pre_roll: event_options.PreRoll = "2s",
    post_roll: event_options.PostRoll = "2s",
    overwrite: options.Overwrite = False,
) -> None:
    """List the events in recordings: fly-overs, pass-bys, bangs.

    Each has its time, duration, 10 dB-down duration, LAE, LAmax, LCE and peak, and in calibrated
    audio PNLmax and EPNL. slm rate reads the list that --log writes.
    """
    from slm.io.event_log import labels_text
    from slm.io.full_scale import CalibrationChoice
    from slm.io.output import check_output, open_output
    from slm.survey.clips import Clips
    from slm.survey.clock import Clock
    from slm.survey.events import EventSearch
    from slm.survey.inputs import open_survey

    for_events = {
        "threshold": threshold,
        "above": above,
        "background_window": background_window,
        "hysteresis": hysteresis,
        "min_duration": min_duration,
        "merge_gap": merge_gap,
        "slow": slow or None,
    }
    for_blasts = {"blast_threshold": blast_threshold, "wind": wind, "wind_limit": wind_limit}
    for name, value in (for_events if blast else for_blasts).items():
        if value is not None:
            advice = "has no effect on blasts; see --blast-threshold" if blast else "needs --blast"
            raise UsageError(f"--{name.replace('_', '-')} {advice}.")
    rule = None if blast else event_options.event_rule(**for_events)
    settings = options.meter_settings(metrics="LAeq", z_corner=z_corner)
    search = EventSearch(settings, rule, for_blasts, Clips.name if clips else None)
    rolls_s = map(options.parse_duration, (pre_roll, post_roll), ("--pre-roll", "--post-roll"))
    clipper = Clips(clips, next(rolls_s), next(rolls_s), overwrite) if clips else None
    clock = Clock.of(
        start=start, tz=tz, recorder_tz=recorder_tz, name_pattern=name_pattern, exclude=exclude
    )
    choice = CalibrationChoice.of(full_scale, calibration)
    with ExitStack() as stack:
        survey = stack.enter_context(open_survey(inputs, clock, choice, channel=channel, join=join))
        if labels and len(survey.timelines) > 1:
            raise UsageError("Labels are for one recording. Give one file, or add --join.")
        if labels and labels == log:
            raise UsageError("--labels and --log name the same file. Choose two names.")
        read = [*survey.files, *(exclude or ()), *([wind] if wind else [])]
        for path in filter(None, (log, labels)):
            check_output(path, overwrite=overwrite, inputs=read)
        if clipper:
            clipper.prepare(survey.timelines)
        if log and survey.timelines:
            _log_to(log, search, survey, overwrite, stack)
        findings: list[Findings] = []
        with console.progress("Finding events") as progress:
            for timeline, part in survey.with_progress(progress):
                with survey.attempt(timeline.source):
                    findings += (found := search.search(timeline, part))
                    if clipper:
                        clipper.save(timeline, [row for f in found for row in f.rows])
    if labels and findings:
        with open_output(labels, overwrite=overwrite) as file:
            file.write(
                labels_text((r for f in findings for r in f.rows), channels=len(findings) > 1)
            )
    _print(findings, survey.failures(), search, output_format)


def _log_to(
    path: Path, search: "EventSearch", survey: "Survey", overwrite: bool, stack: ExitStack
) -> None:
    from slm.io.event_log import csv_text, jsonl_text
    from slm.io.log_file import open_log_file

    header, starts = csv_text(search.columns, [])[0], [line.start for line in survey.timelines]
    file = stack.enter_context(open_log_file(path, header, overwrite=overwrite, starts=starts))
    search.found = lambda rows: file.append(
        jsonl_text(rows) if file.jsonl else csv_text(search.columns, rows)[1]
    )


def _print(
    findings: list["Findings"],
    errors: list["Failure"],
    search: "EventSearch",
    output_format: options.Format,
) -> None:
    from slm.cli.results import print_warnings
    from slm.io.documents import error_records, result_record
    from slm.io.event_log import csv_text, event_record
    from slm.io.output import write_json

    if output_format is options.Format.JSON:
        results = [
            {
                k: v
                for k, v in result_record(found.overall).items()
                if k not in ("bands", "intervals")
            }
            | {"rule": str(search.rule or "blasts"), "events": list(map(event_record, found.rows))}
            for found in findings
        ]
        write_json({"results": results, "errors": error_records(errors)}, sys.stdout)
    elif output_format is options.Format.CSV:
        sys.stdout.writelines(csv_text(search.columns, [r for f in findings for r in f.rows]))
    else:
        from slm.views.events import show_events

        show_events(findings, search.rule)
    print_warnings([found.overall for found in findings])
    for failure in errors:
        console.error(failure.message)
    if errors:
        raise typer.Exit(1)
