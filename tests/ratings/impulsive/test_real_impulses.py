"""`slm rate` on real and sample recordings. Counts are model-labelled from plots of the level."""

import pytest
from matplotlib.figure import Figure

from slm.ratings.entry import Need
from slm.views import impulsive_plots
from tests.ratings.impulsive.signals import BY_ID, collect, gated
from tests.support import ROOT, noise, silence, write_audio

HAMMERING = ROOT / "recordings" / "hammering.wav"


def ratings_of(cli, *arguments):
    outcome = cli("rate", *arguments, "--format", "json")
    assert outcome.status == 0, outcome.err
    return outcome.json["results"][0]["ratings"]


@pytest.mark.parametrize(
    ("pattern", "count", "rate_hz"),
    [
        ("iso532-1/*(hammer)*", 5, 3.4),
        ("iso532-1/*jackhammer*", 34, 17),
        ("iso532-1/*woodpecker*", 23, 16.5),
        ("iso532-1/*ratchet*", 10, 10),
        ("field/dog*", 5, 2.05),
    ],
)
def test_real_impulses_are_prominent(cli, reference, pattern, count, rate_hz):
    found = ratings_of(cli, next(reference.glob(pattern)), "--ratings", "prominence,pulses")
    assert found["prominence"]["value"] > 6
    assert found["prominence"]["details"]["adjustment_db"] > 1.8
    assert found["pulses"]["details"]["count"] == count
    assert found["pulses"]["value"] == pytest.approx(rate_hz, rel=0.05)


def test_real_pink_noise_has_no_onset_and_no_penalty(cli, reference):
    path = next(reference.glob("iso532-1/*signal 5 *"))
    found = ratings_of(cli, path, "--ratings", "prominence,impulse-corrections,kurtosis")
    assert found["prominence"]["details"]["onsets"] == []
    assert (
        found["prominence"]["details"]["adjustment_db"]
        == found["impulse-corrections"]["value"]
        == 0
    )
    assert found["kurtosis"]["value"] == pytest.approx(3, abs=0.2)


@pytest.mark.parametrize(
    "pattern", ["iso532-1/*airplane*", "iso532-1/*vehicle*", "iso532-1/*signal 6 *"]
)
def test_real_swelling_and_rumbling_sound_has_no_pulses(cli, reference, pattern):
    found = ratings_of(cli, next(reference.glob(pattern)), "--ratings", "pulses")
    assert found["pulses"]["label"] == "no pulses"


def test_hammering_is_called_impulsive_without_being_asked(cli):
    found = ratings_of(cli, HAMMERING)
    assert found["prominence"]["label"] == "highly impulsive"
    assert (
        found["prominence"]["details"]["prominent_onsets"]
        == found["pulses"]["details"]["count"]
        == 10
    )
    assert found["pulses"]["value"] == pytest.approx(1 / 0.8, rel=0.03)
    assert found["impulse-corrections"]["value"] == 7
    assert "cdnl" not in found


def test_the_adjustment_feeds_the_assessments(cli):
    found = ratings_of(cli, HAMMERING, "--ratings", "prominence,bs4142,lr", "--background", 40)
    assert found["bs4142"]["details"]["prominence"] == found["prominence"]["value"]
    assert (
        found["bs4142"]["details"]["impulsive_db"]
        == found["prominence"]["details"]["adjustment_db"]
    )
    assert found["lr"]["details"]["impulsive_db"] == 5


def test_prominence_from_slms_own_log(cli, tmp_path):
    log = tmp_path / "fast.csv"
    cli("measure", HAMMERING, "--metrics", "LAF,LAeq", "--interval", "10ms", "--log", log)
    logged, direct = (
        ratings_of(cli, path, "--ratings", "prominence")["prominence"] for path in (log, HAMMERING)
    )
    assert logged["value"] == pytest.approx(direct["value"], abs=0.05)
    assert logged["details"]["prominent_onsets"] == 10


@pytest.mark.parametrize(
    "samples", [silence(1), noise(1), gated(0.02, 5, 1)], ids=["silence", "noise", "lone"]
)
def test_every_rating_answers_and_plots(cli, tmp_path, samples):
    path, plot = write_audio(tmp_path / "a.wav", samples), tmp_path / "a.png"
    clock = ["--full-scale", 140, "--start", "2026-05-04 12:00"]
    assert list(
        ratings_of(cli, path, *clock, "--ratings", ",".join(BY_ID), "--plot", plot)
    ) == list(BY_ID)
    assert plot.stat().st_size


def test_the_plot_marks_pulses_and_onsets_where_they_are():
    samples = gated(0.02, 1, 3, lead_s=0.5) + noise(3, rms=1e-4)
    evidence = {need: collect(need, samples) for need in (Need.PULSES, Need.ONSETS)}
    ax = Figure().subplots()
    impulsive_plots.plot("pulses", BY_ID["pulses"].compute(evidence, {}), evidence, ax)
    times_s = {line.get_label(): line.get_xdata() for line in ax.lines}
    assert times_s["pulse"] == pytest.approx([0.5, 1.5, 2.5], abs=1e-3)
    assert times_s["prominent onset"][::3] == pytest.approx([0.5, 1.5, 2.5], abs=0.011)
