"""The sample recordings are what their script makes."""

import runpy

import pytest

import slm
from tests.support import ROOT


def test_the_samples_are_not_stale(tmp_path):
    runpy.run_path(str(ROOT / "recordings" / "synthesise.py"))["main"](tmp_path)
    made = sorted(tmp_path.glob("*.wav"))
    assert [path.name for path in made] == ["flyover.wav", "hammering.wav", "street.wav"]
    for path in made:
        fresh, kept = slm.measure(path), slm.measure(ROOT / "recordings" / path.name)
        assert kept.levels == pytest.approx(fresh.levels, abs=0.01)
        assert (kept.start, kept.calibration_source) == (fresh.start, "file metadata")
