"""The result of a prediction."""

from dataclasses import dataclass, field, replace
from typing import Any

from slm.ratings.rating import Rating

Row = dict[str, Any]


@dataclass(frozen=True)
class Prediction:
    """Predicted quantities, with what is needed to quote them. Each key ends in its unit.

    Attributes
    ----------
    method : str
        The sources of the formulas.
    values : dict
        The answers. None is "not available", and minus infinity is silence.
    tables : dict of list of dict
        Rows that show how the answers came about, such as each term in each band.
    warnings : tuple of str
        What qualifies the answers: a range left, a stand-in used, a fault in a measurement.
    """

    method: str
    values: Row
    tables: dict[str, list[Row]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def warned(self, *warnings: str) -> "Prediction":
        """Return the prediction with more warnings."""
        return replace(self, warnings=(*self.warnings, *warnings))


def against_limit(level_dba: float, limit_dba: float | None) -> Row:
    """Return a limit and the margin below it, or nothing if there is no limit."""
    return {} if limit_dba is None else {"limit_dba": limit_dba, "margin_db": limit_dba - level_dba}


def criterion_row(criterion: str, rating: Rating) -> Row:
    """Return a level held against an agency's criterion as a row of a table."""
    return {
        "criterion": criterion,
        "criterion_dba": rating.details["limit_db"],
        "criterion_margin_db": rating.details["margin_db"],
        "verdict": rating.label,
        "meaning": rating.meaning,
    }
