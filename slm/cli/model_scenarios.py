"""Runs a scenario, from a file or from flags, with the measurements that it names."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from slm.cli.model_flags import Flags
from slm.cli.model_measurements import CALIBRATION_FLAGS, measured_spectrum, refuse_calibration
from slm.cli.model_output import print_predictions
from slm.cli.options import Format
from slm.errors import UsageError

if TYPE_CHECKING:
    from slm.models.prediction import Prediction

_OUTPUT_FLAGS = ("output_format", "plot", "overwrite")


def run_scenario(
    context: typer.Context,
    predict: Callable[..., list["Prediction"]],
    from_flags: Callable[[Flags], dict[str, Any]],
    with_measurements: Any = None,
) -> None:
    """Predict, print and plot. `with_measurements` is the schema, if its sources can name any."""
    from slm.models.schema import load

    flags = Flags(context)
    file, plot = flags.values.get("scenario"), flags.values.get("plot")
    overwrite = "overwrite" in flags.values
    if file:
        flags.refuse_all_but("a scenario file", "scenario", *CALIBRATION_FLAGS, *_OUTPUT_FLAGS)
    elif flags.values.keys() <= set(_OUTPUT_FLAGS):
        raise UsageError(
            "Give a scenario file, or flags for one case. --help has examples of both."
        )
    check_plot(plot, overwrite)
    scenario, extra = file or from_flags(flags), {}
    if with_measurements:
        with flags.blamed():
            names = {source.measurement for source in load(scenario, with_measurements).source}
        folder = Path(file).parent if file else Path()
        measured = {n: measured_spectrum(folder / n, flags.values) for n in sorted(names - {None})}
        if not measured:
            refuse_calibration(flags.values)
        extra = {"measured": measured}
    with flags.blamed():
        predictions = predict(scenario, **extra)
    print_predictions(predictions, Format(flags.values["output_format"]))
    if plot:
        from slm.views.charts import save_figure
        from slm.views.model_plots import plot_predictions

        save_figure(plot_predictions(predictions), plot, overwrite=overwrite)


def check_plot(plot: Path | None, overwrite: bool) -> None:
    """Refuse, before any work, a plot that could not be saved."""
    if plot:
        from slm.io.output import check_output
        from slm.views.charts import picture_format

        picture_format(plot)
        check_output(plot, overwrite=overwrite)


def source_table(flags: Flags) -> dict[str, Any]:
    """Return the keys that say how loud a source is. Without bands, a level is A-weighted."""
    flags.parse_lists("level_db", "power_db", "frequencies_hz")
    source = flags.table("level_db", "power_db", "frequencies_hz", "measurement")
    flags.table(level_dba="level_db", power_dba="power_db")
    for key in ("level_db", "power_db"):
        if "frequencies_hz" not in source and len(source.get(key, ())) == 1:
            source[f"{key}a"] = source.pop(key)[0]
    return {"name": "Source", **source, **flags.table("reference_distance_m")}


def receivers(flags: Flags, shared: dict[str, Any]) -> list[dict[str, Any]]:
    """Return a receiver at each --distance, or one without a place."""
    flags.parse_lists("distance_m")
    distances = flags.values.get("distance_m", ())
    placed = [{"name": f"At {metres:g} m", "distance_m": metres, **shared} for metres in distances]
    return placed or [{"name": "Receiver", **shared}]
