"""What `Spectrum` and `SpectrumHistory` accept and refuse."""

import numpy as np
import pytest

from slm import InputError, Spectrum, SpectrumHistory


def test_exact_and_rounded_frequencies_in_any_order_become_nominal():
    spectrum = Spectrum([3162.3, 32, 12_000], [1, 2, 3])
    assert spectrum.frequencies_hz.tolist() == [31.5, 3150, 12_500]
    assert (spectrum.levels_db.tolist(), spectrum.fraction) == ([2, 1, 3], 3)


def test_an_octave_needs_all_three_of_its_thirds():
    octaves = Spectrum([400, 500, 630, 800, 1000], [60] * 5).octaves()
    assert octaves.frequencies_hz.tolist() == [500]
    assert octaves.levels_db == pytest.approx([60 + 10 * np.log10(3)])


def test_the_mean_of_a_history_is_by_energy():
    history = SpectrumHistory([0, 0.5], [1000], [[70], [-np.inf]])
    assert history.mean().levels_db == pytest.approx([70 - 10 * np.log10(2)])


@pytest.mark.parametrize(
    ("frequencies_hz", "levels_db", "words"),
    [
        ([], [], "no frequencies"),
        ([500, 1000], [60], "one level for each band"),
        ([500, 1000], [60, np.nan], "1000 Hz is not a number"),
        ([500, 1000], [60, "loud"], "not all numbers"),
        ([500, 1000], [60, np.inf], "above the limit"),
        ([1000, 1000], [60, 61], "more than one level for 1000 Hz"),
        ([1000, 1120], [60, 61], "1120 Hz is not the middle"),
        ([0, -63], [60, 61], "0 Hz is not the middle"),
    ],
)
def test_a_bad_spectrum_is_refused(frequencies_hz, levels_db, words):
    with pytest.raises(InputError, match=words):
        Spectrum(frequencies_hz, levels_db)


@pytest.mark.parametrize(
    ("times_s", "words"),
    [([0, 0], "order of time"), ([0, np.nan], "not a number"), ([0], "a row for each time")],
)
def test_a_bad_history_is_refused(times_s, words):
    with pytest.raises(InputError, match=words):
        SpectrumHistory(times_s, [1000], [[60], [61]])
