"""`slm filters`."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from slm.cli import console, design_options, options
from slm.errors import UsageError

EXAMPLES = """
slm filters --rate 48000 --format json
slm filters --rate 32000 --bands 1 -o filters.h --plot filters.png
"""


class Language(StrEnum):
    """How the filters are written."""

    TABLE = "table"
    JSON = "json"
    CSV = "csv"
    C = "c"


_BY_SUFFIX = {".json": Language.JSON, ".csv": Language.CSV, ".h": Language.C}


def command(
    rate: design_options.Rate = 48000,
    bands: design_options.Bands = None,
    multirate: Annotated[
        bool,
        typer.Option(
            "--multirate",
            help="Give the low bands at reduced rates, as the meter runs them, with the filter"
            " that halves the rate. By default every band is for the full rate.",
        ),
    ] = False,
    language: Annotated[
        Language,
        typer.Option(
            "--format",
            case_sensitive=False,
            help="c is a C header; a table lists the filters without coefficients.",
            rich_help_panel=options.OUTPUT,
        ),
    ] = Language.TABLE,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write to a .json, .csv or .h file.",
            rich_help_panel=options.OUTPUT,
        ),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(
            "--plot",
            metavar="FILE",
            help="Draw the responses in a .png, .svg or .pdf file.",
            rich_help_panel=options.OUTPUT,
        ),
    ] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Export the weighting and band filters, to use in other software or hardware."""
    from slm.io.coefficients import FilterSet, as_c_header, as_csv, as_json
    from slm.io.output import check_output, open_output

    filters = FilterSet.design(rate, design_options.fractions(bands), multirate=multirate)
    if output and language is Language.TABLE:
        if output.suffix.lower() not in _BY_SUFFIX:
            raise UsageError(f"{output}: end the name in .json, .csv or .h, or give --format.")
        language = _BY_SUFFIX[output.suffix.lower()]
    for path in filter(None, (output, plot)):
        check_output(path, overwrite=overwrite)
    if plot:
        from slm.views.charts import save_figure
        from slm.views.filters import plot_filters

        save_figure(plot_filters(filters), plot, overwrite=overwrite)
        console.note(f"Wrote {plot}.")
    if language is Language.TABLE:
        from slm.views.filters import show_filters

        show_filters(filters)
        return
    text = {Language.JSON: as_json, Language.CSV: as_csv, Language.C: as_c_header}[language](
        filters
    )
    if output:
        with open_output(output, overwrite=overwrite) as file:
            file.write(text)
        console.note(f"Wrote {output}.")
    else:
        sys.stdout.write(text)
