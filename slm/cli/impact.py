"""`slm impact`."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from slm.cli import console, model_output, options
from slm.cli import model_flags as shared
from slm.cli.model_flags import SOURCE, Flags, flag
from slm.cli.model_measurements import (
    CALIBRATION_FLAGS,
    measured_spectra,
    measured_spectrum,
    refuse_calibration,
)
from slm.cli.model_scenarios import check_plot
from slm.cli.options import Format
from slm.errors import UsageError

if TYPE_CHECKING:
    from slm.models.impact.assessment import Impact

EXAMPLES = """
slm impact --example vacuum.toml
slm impact vacuum.toml --quieter 5 --plot quieter.png
slm impact vacuum.toml --measurement prototype.wav
slm impact --compare-ratings examples/appliances.csv
"""

_SCENARIO, _INSTEAD = "Compare a scenario with the baseline", "In place of an assessment"


def command(
    context: typer.Context,
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="PRODUCT", help="A TOML or JSON product file.", show_default=False),
    ] = None,
    measurement: shared.Measurement = None,
    tables: Annotated[
        list[Path] | None,
        flag("--table", "FILE", "Your population, time-use or isolation table. Repeat.", SOURCE),
    ] = None,
    quieter_db: Annotated[
        float | None, flag("--quieter", "DB", "Make every unit this much quieter.", _SCENARIO)
    ] = None,
    limit_dba: Annotated[
        float | None, flag("--limit", "DB", "Cap the A-weighted sound power level.", _SCENARIO)
    ] = None,
    example: Annotated[
        bool, flag("--example", "", "Print a product file, or write it to PRODUCT.", _INSTEAD)
    ] = False,
    write_tables: Annotated[
        Path | None,
        flag("--write-tables", "FOLDER", "Copy the built-in tables, to edit.", _INSTEAD),
    ] = None,
    compare: Annotated[
        bool,
        flag(
            "--compare-ratings", "", "Relate ten ratings over the spectra in any files.", _INSTEAD
        ),
    ] = False,
    full_scale: options.FullScale = None,
    calibration: options.CalibrationFile = None,
    channel: shared.Channel = None,
    output_format: options.FormatOption = Format.TABLE,
    plot: shared.Plot = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Estimate a household product's noise impact on the public.

    This is the model of NBSIR 80-2137: twenty effects on operators, their households and their
    neighbours. Its built-in tables are 1970s demonstration data.
    """
    flags, paths = Flags(context), files or []
    if write_tables:
        flags.refuse_all_but("--write-tables", "write_tables", "overwrite")
        _write_tables(write_tables, overwrite)
    elif compare:
        flags.refuse_all_but("--compare-ratings", "compare", "files", *CALIBRATION_FLAGS)
        _compare(paths, flags, output_format)
    elif len(paths) > 1 or not (paths or example):
        raise UsageError("Give one product file. slm impact --example FILE writes one to edit.")
    elif example:
        flags.refuse_all_but("--example", "example", "files", "overwrite")
        _write_example(paths, overwrite)
    else:
        check_plot(plot, overwrite)
        impacts = _assess(paths[0], flags)
        _print(impacts, str(paths[0]), output_format)
        if plot:
            from slm.views.charts import save_figure
            from slm.views.model_plots import plot_impact

            save_figure(plot_impact(*impacts), plot, overwrite=overwrite)


def _assess(product: Path, flags: Flags) -> list["Impact"]:
    from slm.models.impact.assessment import product_impact
    from slm.models.impact.product import ProductFile
    from slm.models.schema import load

    file, spectrum = load(product, ProductFile), None
    named = file.measurement and product.parent / file.measurement
    if source := flags.values.get("measurement") or named:
        # The shape of a spectrum needs no calibration; a sound power does.
        absolute = file.measured_at_m is not None
        spectrum = measured_spectrum(Path(source), flags.values, absolute=absolute)
    else:
        refuse_calibration(flags.values)
    change = flags.table("quieter_db", "limit_dba")
    with flags.blamed():
        return [
            product_impact(product, spectrum=spectrum, **flags.table("tables"), **each)
            for each in ([{}, change] if change else [{}])
        ]


def _print(impacts: list["Impact"], source: str, output_format: Format) -> None:
    from slm.models.impact.assessment import change_percent

    results: list[dict[str, Any]] = [{"source": source, **asdict(each)} for each in impacts]
    if len(impacts) > 1:
        for number, change in change_percent(*impacts).items():
            results[1]["effects"][number]["change_percent"] = change
    if output_format is Format.JSON:
        model_output.print_json(results)
    elif output_format is Format.CSV:
        model_output.print_csv([_row(r, number) for r in results for number in r["effects"]])
    else:
        from slm.views.impact import show_impact

        show_impact(*impacts)
    model_output.print_warnings(warning for each in impacts for warning in each.warnings)


def _row(result: dict[str, Any], number: int) -> dict[str, Any]:
    effect = dict(result["effects"][number])
    weighted, index = effect.pop("weighted_population_millions"), effect.pop("noise_impact_index")
    return {
        "scenario": result["scenario"],
        "effect": number,
        "change_percent": None,
        **effect,
        **{f"{group}_millions": value for group, value in weighted.items()},
        **{f"{group}_index": value for group, value in index.items()},
        "warnings": " ".join(result["warnings"]),
    }


def _compare(paths: list[Path], flags: Flags, output_format: Format) -> None:
    from slm.models.impact.comparison import compare_ratings
    from slm.views.impact import show_comparison

    if not paths:
        raise UsageError("--compare-ratings needs recordings, or tables of spectra. Name some.")
    comparison = compare_ratings(measured_spectra(paths, flags.values))
    if output_format is Format.TABLE:
        show_comparison(comparison)
        model_output.print_warnings(comparison.warnings)
    else:
        model_output.print_predictions([comparison], output_format)


def _write_example(paths: list[Path], overwrite: bool) -> None:
    from slm.models.impact.assessment import EXAMPLE

    if paths and paths[0].suffix.lower() == ".json":
        raise UsageError(
            f"{paths[0]}: the example is TOML, for its comments. End the name in .toml."
        )
    if paths:
        _copy({paths[0]: EXAMPLE}, overwrite)
    else:
        sys.stdout.write(EXAMPLE.read_text(encoding="utf-8"))


def _write_tables(folder: Path, overwrite: bool) -> None:
    from slm.io.output import writing
    from slm.models.impact.households import LAYOUTS

    with writing(folder):
        if not folder.is_dir():
            folder.mkdir()
    _copy({folder / f"{layout.name}.csv": layout.built_in for layout in LAYOUTS}, overwrite)


def _copy(sources: dict[Path, Path], overwrite: bool) -> None:
    from slm.io.output import check_output, open_output

    for target in sources:
        check_output(target, overwrite=overwrite)
    for target, source in sources.items():
        with open_output(target, overwrite=overwrite) as file:
            file.write(source.read_text(encoding="utf-8"))
        console.note(f"Wrote {target}.")
