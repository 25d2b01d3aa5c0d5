"""A set of filters as a list in the terminal and as response plots."""

import numpy as np
from matplotlib.figure import Figure

from slm.dsp.sections import frequency_response
from slm.dsp.weighting import accurate_up_to_hz, weighting_db
from slm.io.coefficients import BandFilter, FilterSet
from slm.levels import Floats, to_db
from slm.views.charts import COLOURS, LINE_STYLES, frequency_axis, new_figure, style
from slm.views.terminal import table, terminal


def show_filters(filters: FilterSet) -> None:
    """Print what the set holds; its coefficients are too long for a table."""
    console, hz = terminal(), _accurate_range_hz(filters)
    weightings = table("Weighting", f"Largest error from 10 to {hz[-1]:.0f} Hz, dB")
    for weighting in filters.weightings:
        error_db = _weighting_gain_db(filters, weighting, hz) - weighting_db(weighting, hz)
        weightings.add_row(weighting, f"{np.abs(error_db).max():.4f}")
    console.print(weightings)
    for fraction, series in filters.bands.items():
        bands = table(f"1/{fraction} octave", "From, Hz", "Middle", "To", "Runs at, Hz", left=())
        for one in series:
            edges = (f"{f:.2f}" for f in (one.band.lower_hz, one.band.mid_hz, one.band.upper_hz))
            bands.add_row(f"{one.band.nominal_hz:g}", *edges, f"{one.sample_rate:.10g}")
        console.print("", bands)
    console.print("\nFor the coefficients, add --format json, csv or c.")


def plot_filters(filters: FilterSet) -> Figure:
    """Draw the weightings, their errors, and each series of bands."""
    figure = new_figure(9, 2.4 * (2 + len(filters.bands)))
    curves, errors, *banks = figure.subplots(2 + len(filters.bands), sharex=True)
    hz = _accurate_range_hz(filters)
    for number, weighting in enumerate(filters.weightings):
        gain_db = _weighting_gain_db(filters, weighting, hz)
        line = {"color": COLOURS[number], "linestyle": LINE_STYLES[number % len(LINE_STYLES)]}
        curves.plot(hz, gain_db, label=weighting, **line)
        errors.plot(hz, gain_db - weighting_db(weighting, hz), **line)
    curves.legend(ncols=5, frameon=False, loc="lower right")
    style(curves, "", "Gain, dB", f"Weightings at {filters.sample_rate} Hz")
    style(errors, "", "Error, dB", "Digital minus analogue; Z has a high-pass at 0.5 Hz")
    for ax, (fraction, series) in zip(banks, filters.bands.items(), strict=True):
        for number, one in enumerate(series):
            ax.plot(*_band_curve(one), color=COLOURS[number % 2], linewidth=0.9)
        ax.set_ylim(-80, 4)
        style(ax, "Frequency, Hz" if ax is banks[-1] else "", "Gain, dB", f"1/{fraction} octave")
    frequency_axis(banks[-1], [10, filters.sample_rate / 2])
    banks[-1].set_xlim(10, filters.sample_rate / 2)
    return figure


def _accurate_range_hz(filters: FilterSet) -> Floats:
    return np.geomspace(10, accurate_up_to_hz(filters.sample_rate), 600)


def _gain_db(sections: Floats, frequencies_hz: Floats, sample_rate: float) -> Floats:
    return to_db(np.abs(frequency_response(sections, frequencies_hz, sample_rate)) ** 2)


def _weighting_gain_db(filters: FilterSet, weighting: str, frequencies_hz: Floats) -> Floats:
    return _gain_db(filters.weightings[weighting], frequencies_hz, filters.sample_rate)


def _band_curve(one: BandFilter) -> tuple[Floats, Floats]:
    reach = (one.band.upper_hz / one.band.lower_hz) ** 7
    top_hz = min(one.band.mid_hz * reach, 0.4999 * one.sample_rate)
    frequencies_hz = np.geomspace(one.band.mid_hz / reach, top_hz, 300)
    return frequencies_hz, _gain_db(one.sections, frequencies_hz, one.sample_rate)
