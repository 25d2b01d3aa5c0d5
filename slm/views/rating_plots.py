"""Finds the picture of each rating, and puts several in one figure."""

from collections.abc import Callable, Sequence
from os import PathLike

from slm.errors import InputError, UsageError
from slm.io.text import printable
from slm.ratings.entry import Entry
from slm.survey.rate import Rated
from slm.views import community_plots, impulsive_plots, spectral_plots
from slm.views.charts import new_figure, picture_format, save_figure

PLOTS: dict[str, Callable[..., None]] = {
    name: module.plot
    for module in (spectral_plots, community_plots, impulsive_plots)
    for name in module.PLOTTED
}

_MOST_PANELS = 24


def check_plottable(path: str | PathLike[str], named: Sequence[Entry]) -> None:
    """Refuse, before any long work, a plot that cannot be made."""
    picture_format(path)
    if named and not any(entry.id in PLOTS for entry in named):
        raise UsageError(f"None of these ratings has a plot. Those that do: {', '.join(PLOTS)}.")


def save_rating_plots(
    results: Sequence[Rated], path: str | PathLike[str], *, overwrite: bool
) -> None:
    """Write a figure with a panel for each rating that has a picture."""
    panels = [(rated, name) for rated in results for name in rated.ratings if name in PLOTS]
    if not 0 < len(panels) <= _MOST_PANELS:
        raise InputError(
            f"{path}: there would be {len(panels)} panels, and a plot takes 1 to {_MOST_PANELS}."
            " Choose them with --ratings."
        )
    columns = 1 + (len(panels) > 2)
    rows = -(-len(panels) // columns)
    figure = new_figure(8 * columns, 4.8 * rows)
    for number, (rated, name) in enumerate(panels, 1):
        ax, subject = figure.add_subplot(rows, columns, number), rated.subject
        PLOTS[name](name, rated.ratings[name], subject.evidence, ax)
        whose = f"{subject.source}, channel {subject.channel}" * (len(results) > 1)
        if remark := " ".join(filter(None, [whose, "OVERLOAD" * subject.overload])):
            ax.annotate(
                printable(remark),
                (1, 1),
                xycoords="axes fraction",
                ha="right",
                va="top",
                size="small",
                parse_math=False,
            )
    save_figure(figure, path, overwrite=overwrite)
