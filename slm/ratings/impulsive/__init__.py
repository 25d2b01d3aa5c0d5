"""Ratings of impulsive noise and blasts."""

from slm.ratings.impulsive.prominent import prominence

__all__ = ["prominence"]
