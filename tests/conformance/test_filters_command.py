import csv
import io
import re
import shutil
import subprocess

import numpy as np
import pytest
from scipy import signal

import slm
from tests.support import ROOT, noise

NUMBER = re.compile(r"-?\d+\.\d+(?:e[-+]\d+)?|-?\d+e[-+]\d+")


def is_same(stored, fresh):
    """Tell whether two exports differ by no more than another CPU's or library's rounding."""
    if NUMBER.sub("#", stored) != NUMBER.sub("#", fresh):
        return False
    old, new = (np.array(NUMBER.findall(text), dtype=float) for text in (stored, fresh))
    # A band's gain is tiny but exact. A fitted coefficient is of order 1, or a remainder of that.
    return np.allclose(old, new, rtol=1e-7, atol=np.where(np.abs(new) > 1e-8, 1e-8, 0))


@pytest.mark.parametrize("rate", [44100, 48000, 96000])
@pytest.mark.parametrize(("language", "suffix"), [("json", "json"), ("csv", "csv"), ("c", "h")])
def test_stored_sets_are_not_stale(cli, rate, language, suffix):
    stored = ROOT / "filters" / f"{rate}.{suffix}"
    fresh = cli("filters", "--rate", rate, "--format", language).out
    assert is_same(stored.read_text(encoding="utf-8"), fresh), "Stale: see filters/README.md"
    assert stored.with_suffix(".png").read_bytes().startswith(b"\x89PNG")


def test_staleness_ignores_only_the_last_digits():
    stored = "A,-1.994614459251631,2.8481026611074266e-13"
    assert is_same(stored, "A,-1.994614459251702,2.84810266110e-13")
    assert not is_same(stored, "A,-1.994615459251631,2.8481026611074266e-13")
    assert not is_same(stored, "A,-1.994614459251631,2.8491026611074266e-13")
    assert not is_same(stored, stored.replace("A", "C"))


@pytest.mark.parametrize("flags", [(), ("--multirate",)])
def test_a_port_of_the_coefficients_reads_as_the_meter_does(cli, flags):
    document = cli("filters", "--rate", 32000, "--bands", 3, "--format", "json", *flags).json
    samples = np.concatenate([np.zeros(64), noise(4, 32000), np.zeros(64000)])
    result = slm.measure(samples, sample_rate=32000, metrics="LAeq LCeq LDeq LAFmax", bands=3)

    for weighting in "CDA":
        squares = signal.sosfilt(document["weightings"][weighting], samples) ** 2
        level = 10 * np.log10(squares.mean())
        assert level == pytest.approx(result.levels[f"L{weighting}eq"], abs=0.001)
    alpha = document["detector_alphas"]["F"]
    fast = signal.lfilter([alpha], [1, alpha - 1], squares)
    assert 10 * np.log10(fast.max()) == pytest.approx(result.levels["LAFmax"], abs=0.001)

    assert [band["nominal_hz"] for band in document["bands"]] == list(result.bands["nominal_hz"])
    for band, level in zip(document["bands"], result.bands["LZeq"], strict=True):
        reduced = samples
        for _ in range(band["halvings"]):
            reduced = signal.lfilter(document["half_band_taps"], 1, reduced)[::2]
        ported = 10 * np.log10(np.mean(signal.sosfilt(band["sos"], reduced) ** 2))
        assert ported == pytest.approx(level, abs=0.001 if flags else 0.05)


def test_csv_and_c_hold_the_same_numbers_as_json(cli, tmp_path):
    arguments = ("filters", "--bands", 1, "--multirate")
    document = cli(*arguments, "--format", "json").json
    sections = [*document["weightings"].values(), *(band["sos"] for band in document["bands"])]
    rows = list(csv.reader(io.StringIO(cli(*arguments, "--format", "csv").out)))[1:]
    numbers = [float(cell) for row in rows for cell in row[4:] if cell]
    assert numbers == [*np.ravel(sections), *document["half_band_taps"]]

    assert cli(*arguments, "-o", tmp_path / "filters.h").status == 0
    header = (tmp_path / "filters.h").read_text(encoding="utf-8")
    written = [float(number) for number in NUMBER.findall(header)]
    assert written[:120] + written[-11 * 24 :] == list(np.ravel(sections))
    if compiler := shutil.which("cc"):
        check = [compiler, "-std=c99", "-Werror", "-fsyntax-only", "-x", "c", "-"]
        subprocess.run(check, input=header, text=True, check=True)


def test_table_and_plot(cli, tmp_path):
    outcome = cli("filters", "--rate", 8000, "--plot", tmp_path / "filters.svg")
    assert outcome.status == 0
    assert re.search(r"1000 +891\.25 +1000\.00 +1122\.02 +8000", outcome.out)
    assert "<svg" in (tmp_path / "filters.svg").read_text(encoding="utf-8")


def test_output_is_kept_and_needs_a_known_format(cli, tmp_path):
    kept = tmp_path / "filters.json"
    kept.write_text("mine")
    assert cli("filters", "-o", kept).status == 1
    assert kept.read_text() == "mine"
    assert cli("filters", "-o", tmp_path / "filters.txt").status == 2
    assert cli("filters", "--bands", 5).status == 2
