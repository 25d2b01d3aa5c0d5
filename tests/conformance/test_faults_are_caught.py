"""The checks can fail: each test breaks the meter in a way that real meters have been broken."""

import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from slm import Meter
from slm.conformance import bench, indicators
from slm.conformance.findings import Status
from slm.conformance.signals import FULL_SCALE_DB
from slm.conformance.suite import verify
from slm.conformance.time_weightings import procedures as time_weighting_procedures
from slm.dsp.bandpass import design_band
from slm.dsp.weighting import design_weighting

RATE = 16000


def swap_everywhere(monkeypatch, function, faulty):
    for name, module in list(sys.modules.items()):
        if name.startswith("slm.") and vars(module).get(function.__name__) is function:
            monkeypatch.setattr(module, function.__name__, faulty)


def failures(checks):
    return {check.topic.id: check for check in checks if check.status is Status.FAILED}


def padded(sections, filler):
    return np.vstack([sections, *[filler] * (4 - len(sections))])


def test_a_bilinear_a_weighting_fails_the_command(monkeypatch, cli, tmp_path):
    def bilinear(weighting, rate, *rest):
        if weighting != "A":
            return design_weighting(weighting, rate, *rest)
        poles = -2 * np.pi * np.array([20.599, 20.599, 107.653, 737.862, 12194.2, 12194.2])
        sections = signal.zpk2sos(*signal.bilinear_zpk([0] * 4, poles, 1, rate))
        sections[0, :3] /= abs(signal.sosfreqz(sections, [1000], fs=rate)[1][0])
        return padded(sections, [1, 0, 0, 1, 0, 0])

    swap_everywhere(monkeypatch, design_weighting, bilinear)
    outcome = cli("verify", "--rate", RATE, "--bands", 1, "--report", tmp_path / "report.html")
    assert outcome.status == 1
    (row,) = [line for line in outcome.out.splitlines() if line.rstrip().endswith("FAILED")]
    # The transform maps 6310 Hz to 14.8 kHz, where A is -5.8 dB and not -0.1 dB.
    assert row.split()[:4] == ["A", "weighting", "6300", "Hz"]
    assert float(row.split()[4]) == pytest.approx(-5.8, abs=0.15)
    assert "FAILED: 1 of 33" in (tmp_path / "report.html").read_text(encoding="utf-8")


class OnePoleImpulseMeter(Meter):
    """Its I detector is one pole that switches between 35 ms rising and 1.5 s falling."""

    def __init__(self, rate, **options):
        super().__init__(rate, **options)
        self.sections, self.blocks = design_weighting("A", rate).copy(), []

    def process(self, block):
        super().process(block)
        self.blocks.append(block)

    def take_intervals(self):
        return bench.Intervals()

    def result(self):
        result = super().result()
        if not {"LAI", "LAImax"} & set(result.levels):
            return result
        rising, falling = (1 - np.exp(-1 / (tau * RATE)) for tau in (0.035, 1.5))
        readings = [1e-30]
        for square in (signal.sosfilt(self.sections, np.concatenate(self.blocks)) ** 2).tolist():
            last = readings[-1]
            readings.append(last + (rising if square > last else falling) * (square - last))
        levels = 10 * np.log10(readings) + FULL_SCALE_DB
        result.levels["LAImax"], result.intervals.levels["LAI"] = levels.max(), levels[RATE::RATE]
        return result


def test_a_one_pole_impulse_detector_is_caught(monkeypatch):
    monkeypatch.setattr(bench, "Meter", OnePoleImpulseMeter)
    failed = failures(bench.carry_out(list(time_weighting_procedures(1)), RATE))
    assert set(failed) == {"steady-I", "impulse-repeated"}
    assert failed["steady-I"].worst.deviation == pytest.approx(2.6, abs=0.2)


def test_a_fourth_order_band_is_caught(monkeypatch):
    def fourth_order(band, rate):
        edges = [band.lower_hz, band.upper_hz]
        _, poles, gain = signal.butter(2, edges, "band", fs=rate, output="zpk")
        sections = np.array(
            [[1, 0, -1, 1, -2 * p.real, abs(p) ** 2] for p in poles[poles.imag > 0]]
        )
        sections[0, :3] *= gain
        # The kernel fixes every numerator at 1 - z⁻², so spare sections must all but cancel it.
        return padded(sections, [1, 0, -1, 1, 0, -1 + 1e-9])

    swap_everywhere(monkeypatch, design_band, fourth_order)
    failed = failures(verify(RATE, performance_class=2, fractions=[3]).checks)
    assert "bands-3-stop-band" in failed
    assert all(name.startswith("bands-3") for name in failed)
    assert all(point.status is Status.FAILED for point in failed["bands-3-stop-band"].points)
    # It is a working filter, with a skirt that is a few decibels short.
    assert all(-20 < point.margin < 0 for point in failed["bands-3-stop-band"].points)


class ForgetfulMeter(Meter):
    """Its filters and detectors start every block from rest."""

    def process(self, block):
        super().process(block[:-1])
        self.skip(1)


def test_state_lost_between_blocks_is_caught(monkeypatch):
    monkeypatch.setattr(bench, "Meter", ForgetfulMeter)
    failed = failures(verify(RATE, fractions=[3]).checks)
    assert {"bands-3-sweep", "decay-S", "steady-S", "weighting-A"} <= set(failed)


class OneSidedMeter(Meter):
    """It sees only positive overloads."""

    def process(self, block):
        super().process(np.maximum(block, -32000 if block.dtype.kind == "i" else -0.98))


class UnlatchedMeter(Meter):
    """Its overall result forgets an overload."""

    def result(self):
        return replace(super().result(), overload=False)


@pytest.mark.parametrize(
    ("meter", "check"), [(OneSidedMeter, "overload-polarity"), (UnlatchedMeter, "overload-latch")]
)
def test_a_faulty_overload_indication_is_caught(monkeypatch, meter, check):
    monkeypatch.setattr(bench, "Meter", meter)
    assert set(failures(indicators.checks(RATE, 1))) == {check}
