"""Synthetic impulses, and the way from samples to a rating."""

from importlib import import_module

import numpy as np

from slm.meter.calibration import Calibration
from slm.meter.settings import Settings, Setup
from slm.ratings.impulsive.entries import ENTRIES
from tests.support import RATE

FULL_SCALE_DB = 120.0
BY_ID = {entry.id: entry for entry in ENTRIES}


def gated(duration_s, period_s, seconds, *, hz=4000, level_db=94, rate=RATE, lead_s=0.3):
    """Bursts of a sine from zero phase, the first at `lead_s`."""
    since = np.arange(round(seconds * rate)) - round(lead_s * rate)
    phase = since % round(period_s * rate)
    amplitude = np.sqrt(2) * 10 ** ((level_db - FULL_SCALE_DB) / 20)
    on = (since >= 0) & (phase < round(duration_s * rate))
    return amplitude * np.sin(2 * np.pi * hz * phase / rate) * on


def collect(
    need, *parts, rate=RATE, block=2**19, full_scale_db=FULL_SCALE_DB, start=None, **options
):
    """Feed a collector with arrays of samples, and with integers as gaps."""
    setup = Setup(rate, Settings.of(), Calibration(full_scale_db), start)
    module = import_module(f"slm.survey.collectors.{need.name.lower()}")
    collector = module.collector(setup, options)
    for part in parts:
        if isinstance(part, int):
            collector.skip(part)
            continue
        for first in range(0, part.size, block):
            collector.process(part[first : first + block])
    return collector.finish()


def rated(ids, *parts, **settings):
    """Return the rating with an id, or a list of them for ids between spaces."""
    entries = [BY_ID[name] for name in ids.split()]
    needs = {need for entry in entries for need in (entry.needs[0], *entry.also_uses)}
    evidence = {need: collect(need, *parts, **settings) for need in needs}
    ratings = [entry.compute(evidence, settings) for entry in entries]
    return ratings if len(ratings) > 1 else ratings[0]


def corrections(rating):
    return {row["method"]: row["correction_db"] for row in rating.details["corrections"]}
