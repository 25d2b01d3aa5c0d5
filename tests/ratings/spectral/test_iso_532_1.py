"""The test signals of ISO 532-1:2017, Annex B, within the standard's tolerance."""

import json

import numpy as np
import pytest
import soundfile

from slm import ratings
from slm.ratings.spectrum import Spectrum

STATIONARY = (1, 2, 3, 5)
TIME_VARYING = (6, 8, 9, 10, 12, 14, 15, 18, 19, 21, 22, 24)


@pytest.fixture(scope="module")
def folder(reference):
    return reference / "iso532-1"


@pytest.fixture(scope="module")
def cases(folder):
    listed = json.loads((folder / "loudness_cases.json").read_text("utf-8"))
    return {int(case["reference"].split("_")[1]): case for case in listed}


def rate(function, folder, case, **options):
    samples, sample_rate = soundfile.read(folder / case["file"])
    return function(
        samples,
        sample_rate=sample_rate,
        full_scale_db=case["full_scale_db"],
        field=case["field"],
        **options,
    )


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def test_no_signal_is_left_out(cases):
    assert sorted(cases) == sorted(STATIONARY + TIME_VARYING)


@pytest.mark.parametrize("number", STATIONARY)
def test_stationary_signal(folder, cases, number):
    case = cases[number]
    if case["file"].endswith(".csv"):
        bands = table(folder / case["file"])
        rating = ratings.zwicker(Spectrum(bands["band_hz"], bands["level_db"]))
    else:
        rating = rate(ratings.zwicker_signal, folder, case)
    # The standard allows 5 %.
    assert rating.details["sone"] == pytest.approx(case["expect"]["N"][0], rel=0.001)
    limits, specific = table(folder / case["reference"]), rating.details["specific_sone_per_bark"]
    assert ((limits["lower"] <= specific) & (specific <= limits["upper"])).all()


@pytest.mark.parametrize("number", TIME_VARYING)
def test_time_varying_signal(folder, cases, number):
    case = cases[number]
    rating = rate(ratings.zwicker_time, folder, case, trace=True)
    assert rating.details["max_sone"] == pytest.approx(case["expect"]["Nmax"][0], rel=0.002)
    assert rating.value == pytest.approx(case["expect"]["N5"][0], abs=case["expect"]["N5"][1])
    limits, trace = table(folder / case["reference"]), np.array(rating.details["trace_sone"])
    assert (rating.details["trace_step_s"], trace.size) == (0.002, limits.size)
    # Every point is inside the narrower limits; the standard lets 1 % stray.
    assert ((limits["lower_5pc"] <= trace) & (trace <= limits["upper_5pc"])).all()
    assert trace == pytest.approx(limits["N"], abs=0.01)
    rank = 95 * limits.size // 100
    assert rating.value == pytest.approx(
        np.sort(limits["N"])[rank - 1 : rank + 1].mean(), abs=0.005
    )
