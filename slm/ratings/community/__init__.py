"""Ratings of community and workplace noise, from level histories and event lists."""

from slm.ratings.community.limits import construction, epa, fhwa, hud

__all__ = ["construction", "epa", "fhwa", "hud"]
