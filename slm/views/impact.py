"""A product's impact, and the comparison of ratings, in the terminal."""

from collections.abc import Iterator
from typing import Any

from rich.table import Table

from slm.models.impact.assessment import Impact, change_percent
from slm.models.impact.axes import ROOMS
from slm.models.prediction import Prediction
from slm.ratings.community.dosimetry import DOSE_RULES
from slm.views.terminal import decibels, table, terminal, text

_GROUPS = ("operator", "primary", "secondary", "total")
_KEY = (
    "Primary: others at home. Secondary: neighbours. The groups need not add up. Effects 2 and 3"
    " count person-decibels, 19 and 20 events a night. Index: the total over the people at risk."
)
_SHORT = {"Mark VI": "MkVI", "Mark VII": "MkVII", "Zwicker": "Zwick"}


def show_impact(baseline: Impact, scenario: Impact | None = None) -> None:
    """Print the levels and the effects of a product, and what a scenario changes."""
    parts = [_overview(baseline), *_levels(baseline), _effects(baseline), text(_KEY, "dim")]
    if scenario:
        parts += [_overview(scenario), _changes(baseline, scenario)]
    _print([*parts, text(f"Method: {baseline.method}. {' '.join(baseline.assumptions)}", "dim")])


def show_comparison(comparison: Prediction) -> None:
    """Print each spectrum's ratings, and how well one rating predicts another."""
    tables = comparison.tables
    names = [row["rating"] for row in tables["ratings"]]
    short = [_SHORT.get(name, name) for name in names]
    spectra = table("Spectrum", *short)
    for row in tables["spectra"]:
        spectra.add_row(text(row["spectrum"]), *(decibels(row[name]) for name in names))
    summary = table("Rating", "Mean", "Range", "Minus A", "SD", "Report: minus A", "SD")
    for name, *levels in map(dict.values, tables["ratings"]):
        summary.add_row(name, *map(decibels, levels))
    pairs = {(row["known"], row["predicted"]): row for row in tables["pairs"]}
    matrix = table("", *short)
    for name in names:
        matrix.add_row(name, *(_pair(pairs, name, other) for other in names))
    key = (
        "Above the diagonal: the standard deviation (SD) of the difference, in dB. Below it:"
        " Pearson's r. Prefer the SD, as r grows merely with the range of levels. The report's"
        " figures are for six kinds of appliance at 1 m."
    )
    _print([spectra, summary, matrix, text(f"{key} Method: {comparison.method}.", "dim")])


def _pair(pairs: dict[tuple[str, str], dict[str, Any]], row: str, column: str) -> str:
    if (row, column) in pairs:
        return decibels(pairs[row, column]["sd_db"])
    r = pairs.get((column, row), {}).get("r")
    return "-" if r is None else f"{r:z.2f}"


def _print(parts: list[Any]) -> None:
    console = terminal()
    for index, part in enumerate(parts):
        if index:
            console.print()
        console.print(part)


def _number(value: float | None) -> str:
    if value is None:
        return "-"
    if 0 < value < 1e-4:
        return f"{value:.1e}"
    return f"{value:.0f}" if value == 0 or value >= 100 else f"{value:#.3g}"


def _words(key: str) -> str:
    return key.replace("_", " ").capitalize()


def _overview(impact: Impact) -> Any:
    levels = impact.levels
    overview = text(f"{impact.name or 'Product'}: {impact.scenario}", "bold")
    overview.append(
        f"\n{_number(impact.population_at_risk_millions)} of"
        f" {_number(impact.total_population_millions)} million people live with it."
        f"\nThe mean unit has a sound power of {decibels(levels['sound_power_dba'])} dBA",
        "not bold",
    )
    at_ear = levels["operator_dba"]
    ending = "." if at_ear is None else f", and gives {decibels(at_ear)} dBA at the operator."
    return overview.append(ending, "not bold")


def _levels(impact: Impact) -> Iterator[Table]:
    dwellings = impact.levels["dwellings"]
    rooms = table("dBA while it runs in", *map(_words, ROOMS))
    for dwelling, levels in dwellings.items():
        rooms.add_row(text(_words(dwelling), "bold"))
        for room, heard in levels["running_in"].items():
            rooms.add_row(f" {room}", *map(decibels, heard["at_home_dba"].values()))
            rooms.add_row(
                "  next door", *map(decibels, heard["next_door_dba"].values()), style="dim"
            )
    yield rooms
    doses = table("Share of the daily dose, %", *map(_words, dwellings))
    by_rule = [levels["sole_operator_dose_percent"] for levels in dwellings.values()]
    rules = {"epa": "EPA (70 dBA all day)", **{key: rule.name for key, rule in DOSE_RULES.items()}}
    for key, name in rules.items() if all(by_rule) else ():
        doses.add_row(f"Sole operator, {name}", *(_number(dose[key]) for dose in by_rule))
    most = (max(p["dose_percent"] for p in each["yearly"].values()) for each in dwellings.values())
    doses.add_row("Most exposed resident, EPA", *map(_number, most))
    yield doses


def _effects(impact: Impact) -> Table:
    made = table("Weighted people, millions", *map(_words, _GROUPS), "Index")
    for number, effect in impact.effects.items():
        figures = [effect.weighted_population_millions[group] for group in _GROUPS]
        figures.append(effect.noise_impact_index["total"])
        made.add_row(f"{number:>2} {effect.title}", *map(_number, figures))
    return made


def _changes(baseline: Impact, scenario: Impact) -> Table:
    made = table("Weighted people, millions", "Baseline", "Scenario", "Change")
    for number, change in change_percent(baseline, scenario).items():
        effects = [impact.effects[number] for impact in (baseline, scenario)]
        totals = (_number(effect.weighted_population_millions["total"]) for effect in effects)
        percent = "-" if change is None else f"{change:+z.1f} %"
        made.add_row(f"{number:>2} {effects[0].title}", *totals, percent)
    return made
