"""The catalogue's entries for impulsive noise and blasts."""

from slm.ratings.entry import Entry, Need
from slm.ratings.impulsive import prominent

ENTRIES = (
    Entry(
        id="prominence",
        title="Prominence of impulses",
        family="Impulsive noise",
        unit="",
        method=prominent.METHOD,
        purpose="How suddenly and how far the level rises, and the adjustment to LAeq for it.",
        needs=(Need.ONSETS, Need.LEVEL_HISTORY),
        compute=prominent.rate_prominence,
        options=prominent.ONSET_OPTIONS,
        absolute=False,
    ),
)
