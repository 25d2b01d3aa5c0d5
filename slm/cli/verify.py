"""`slm verify`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from slm.cli import console, design_options, options

EXAMPLES = """
slm verify
slm verify --rate 44100 --bands 12 --report verification.html
slm verify --class 2 --signals signals
"""


def command(
    rate: design_options.Rate = 48000,
    performance_class: Annotated[
        int, typer.Option("--class", metavar="1|2", min=1, max=2, help="The limits to apply.")
    ] = 1,
    bands: design_options.Bands = None,
    output_format: options.FormatOption = options.Format.TABLE,
    report: Annotated[
        Path | None,
        typer.Option(
            "--report",
            "-o",
            metavar="FILE",
            help="Also write an HTML report, with the responses inside their masks.",
            rich_help_panel=options.OUTPUT,
        ),
    ] = None,
    signals: Annotated[
        Path | None,
        typer.Option(
            "--signals",
            metavar="DIR",
            help="Also write the test signals and their expected readings, for another meter.",
            rich_help_panel=options.OUTPUT,
        ),
    ] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Test the meter against IEC 61672-1 and IEC 61260-1 on this computer.

    Test signals go through the same meter as recordings do. The exit status is 1 if a test fails.
    This covers the signal processing, not the microphone or the interface.
    """
    from slm.conformance.records import check_record, verification_document
    from slm.conformance.suite import verify
    from slm.io.output import check_output, open_output, write_csv, write_json

    fractions = design_options.fractions(bands)
    if report:
        check_output(report, overwrite=overwrite)
    if signals:
        from slm.conformance.export import write_signals

        count = write_signals(signals, rate, performance_class, fractions, overwrite)
        console.note(f"Wrote {count} signals to {signals}; begin with README.txt there.")
    with console.progress("Testing") as progress:
        verification = verify(
            rate, performance_class=performance_class, fractions=fractions, progress=progress
        )

    if output_format is options.Format.JSON:
        write_json(verification_document(verification), sys.stdout)
    elif output_format is options.Format.CSV:
        records = [check_record(check) for check in verification.checks]
        write_csv(list(records[0]), (list(record.values()) for record in records), sys.stdout)
    else:
        from slm.views.conformance import show_verification

        show_verification(verification)
    if report:
        from slm.views.conformance_report import verification_page

        page = verification_page(verification)
        with open_output(report, overwrite=overwrite) as file:
            file.write(page)
        console.note(f"Wrote {report}.")
    if not verification.passed:
        raise typer.Exit(1)
