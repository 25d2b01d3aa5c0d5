"""The result of a rating."""

from dataclasses import dataclass, field, replace
from typing import Any

from slm.notebook import html_table


@dataclass(frozen=True)
class Rating:
    """A rating, with what is needed to quote it.

    Attributes
    ----------
    value : float or None
        None when the input is off the rating's scale, or silent, or has no data; `label` says so.
    method : str
        The source and edition.
    label : str or None
        The rating as it is written, such as "NC-35" or "above NC-70", or its class.
    meaning : str or None
        What the source says that such a value means, in plain words.
    details : dict
        Intermediate values, in types that JSON can hold, with the unit in each key.
    warnings : tuple of str
        What qualifies the value: a range left, a stand-in used, a fault in the recording.
    """

    value: float | None
    unit: str
    method: str
    label: str | None = None
    meaning: str | None = None
    details: dict[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def _repr_html_(self) -> str:
        return Ratings({"": self})._repr_html_()

    def warned(self, *warnings: str) -> "Rating":
        """Return the rating with more warnings, each only once."""
        return replace(self, warnings=tuple(dict.fromkeys((*self.warnings, *warnings))))


class Ratings(dict[str, Rating]):
    """Ratings by id: a dictionary that shows as a table in a notebook."""

    def _repr_html_(self) -> str:
        rows = ([n, r.value, r.unit, r.label, r.meaning, r.method] for n, r in self.items())
        warnings = dict.fromkeys(warning for rating in self.values() for warning in rating.warnings)
        return html_table("", ["", "Value", "Unit", "Label", "Meaning", "Method"], rows, warnings)
