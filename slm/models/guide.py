"""Figures to start from: what noise control achieves, and how loud small sources were."""

from slm.models import checks
from slm.models.decibels import TEXTBOOK
from slm.models.prediction import Prediction
from slm.ratings.tables import load_table

_DATED = ("These levels are from the 1970s, and only illustrate. Measure today's products.",)
GUIDES = {
    "control": ("noise_control", f"{TEXTBOOK}, chapter 15: guide values, not predictions", ()),
    "engines": ("engines", f"{TEXTBOOK}, Table 15-4: levels at 15.2 m", _DATED),
    "products": ("products", "NBSIR 80-2137, Tables 3, 4 and 11: levels at 1 m", _DATED),
}
_NUMERIC = ("_db", "_dba", "_percent", "_per_day")


def guide(topic: str) -> Prediction:
    """Return the guide values of a topic as its one table."""
    name, method, warnings = GUIDES[checks.one_of("topic", topic, GUIDES)]
    rows = [
        {key: float(cell) if cell and key.endswith(_NUMERIC) else cell or None for key, cell in row}
        for row in map(dict.items, load_table("slm.models", name).rows)
    ]
    return Prediction(method, {}, {topic: rows}, warnings)
