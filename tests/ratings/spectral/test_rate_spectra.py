"""The spectrum ratings as users reach them: `slm rate` on tables and recordings, with plots."""

import numpy as np
import pytest

from slm.ratings.entry import Need
from slm.ratings.spectral.entries import ENTRIES
from slm.ratings.spectral.noisiness import THIRDS_HZ
from slm.ratings.spectrum import Spectrum, SpectrumHistory, centres
from slm.views import spectral_plots
from slm.views.charts import new_figure
from tests.support import RATE, ROOT, noise, tone, write_audio

FLYOVER = ROOT / "recordings" / "flyover.wav"
OFFICE = {63: 63, 125: 61, 250: 60, 500: 62, 1000: 60, 2000: 55, 4000: 45, 8000: 40}
BY_ID = {entry.id: entry for entry in ENTRIES}
DEFAULTS = {option.name: option.default for entry in ENTRIES for option in entry.options}


def write_table(path, *rows):
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return path


@pytest.fixture
def rated(cli):
    def run(*arguments):
        outcome = cli("rate", *arguments, "--format", "json")
        assert outcome.status == 0, outcome.err
        return outcome.json["results"][0]["ratings"]

    return run


def test_the_handbooks_office(rated, tmp_path):
    table = write_table(tmp_path / "office.csv", ("frequency_hz", "level_db"), *OFFICE.items())
    today, old = rated(table), rated(table, "--edition", "handbook", "--room", "library")
    assert [today[name]["value"] for name in ("nc", "pnc", "sil")] == [60, 61, 55.5]
    assert (old["nc"]["value"], old["nc"]["details"]["criteria"][0]["met"]) == (59, False)
    assert not {"zwicker", "pnlt", "nc-estimate"} & today.keys()


def test_conversions_are_given_by_name(rated):
    found = rated(FLYOVER, "--ratings", "d-level,pnl-estimate")
    estimate = found["pnl-estimate"]
    assert estimate["value"] == pytest.approx(found["d-level"]["value"] + 7, abs=0.01)
    assert estimate["label"] == "estimate"


def test_steady_noise_gets_every_rating_but_epnl(rated, tmp_path):
    audio = write_audio(tmp_path / "office.wav", noise(4))
    expected = {entry.id for entry in ENTRIES if entry.by_default} - {"epnl"}
    assert rated(audio, "--full-scale", 70).keys() & BY_ID.keys() == expected
    assert rated(audio, "--full-scale", 70, "--ratings", "epnl")["epnl"]["details"]["truncated"]


def test_a_tone_of_60_phon(rated, tmp_path):
    audio = write_audio(tmp_path / "tone.wav", tone(1000, 2))
    arguments = audio, "--full-scale", 80, "--ratings", "zwicker,zwicker-time,tones"
    free, diffuse = rated(*arguments, "--trace"), rated(*arguments, "--field", "diffuse")
    assert free["zwicker"]["value"] == pytest.approx(60, abs=0.1)
    assert free["zwicker-time"]["details"]["trace_sone"][500] == pytest.approx(4.019, abs=0.02)
    assert diffuse["zwicker"]["value"] == pytest.approx(63, abs=0.4)
    assert 1000 in [found["band_hz"] for found in free["tones"]["details"]["tones"]]


def test_an_uncalibrated_recording_is_refused(cli, tmp_path):
    outcome = cli("rate", write_audio(tmp_path / "a.wav", noise(1)), "--ratings", "nc,zwicker")
    assert (outcome.status, "not calibrated" in outcome.err) == (1, True)


def test_epnl_of_a_typed_history(rated, tmp_path):
    # One band at 1 kHz has a PNL equal to its level, and the full tone correction.
    levels = [60] + [90] * 20 + [60]
    rows = [(k / 2, *np.where(THIRDS_HZ == 1000, level, 0)) for k, level in enumerate(levels)]
    table = write_table(tmp_path / "history.csv", ("time_s", *map("{:g}".format, THIRDS_HZ)), *rows)
    assert rated(table)["epnl"]["value"] == pytest.approx(90 + 20 / 3, abs=0.01)


def test_epnl_of_icaos_table(rated, reference):
    table = reference / "epnl" / "etm_table_4-4_pnlt_history.csv"
    assert rated(table, "--ratings", "epnl")["epnl"]["value"] == pytest.approx(92.619, abs=0.005)


@pytest.mark.parametrize(("metric", "tolerance_db"), [("LZS", 0.05), ("LZeq", 0.2)])
def test_a_log_gives_the_epnl_of_its_recording(cli, rated, tmp_path, metric, tolerance_db):
    log, bands = tmp_path / "log.csv", ("--bands", 3, "--band-metrics", metric)
    assert cli("measure", FLYOVER, *bands, "--interval", "0.5s", "--log", log).status == 0
    direct, logged = (rated(path, "--ratings", "epnl")["epnl"] for path in (FLYOVER, log))
    assert logged["value"] == pytest.approx(direct["value"], abs=tolerance_db)


@pytest.mark.parametrize("name", ["epnl", "nc"])
def test_a_weighted_bands_are_named_as_the_cause(cli, tmp_path, name):
    log, bands = tmp_path / "log.csv", ("--bands", 3, "--band-metrics", "LAeq")
    assert cli("measure", FLYOVER, *bands, "--interval", "0.5s", "--log", log).status == 0
    outcome = cli("rate", log, "--ratings", name)
    assert (outcome.status, "A-weighted" in outcome.err) == (1, True)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("nc", "NC-70"),
        ("pnc", "PNC-65"),
        ("nr", "NR-60"),
        ("rc", "RC-50"),
        ("zwicker", "sone/Bark"),
        ("zwicker-time", "N5"),
        ("pnlt", "Background"),
        ("epnl", "10 dB down"),
        ("tones", "Band levels"),
    ],
)
def test_plot(cli, tmp_path, name, words):
    audio = write_audio(tmp_path / "burst.wav", noise(4) * np.hanning(4 * RATE) ** 8)
    picture = tmp_path / "plot.svg"
    assert cli("rate", audio, "--full-scale", 90, "--ratings", name, "--plot", picture).status == 0
    assert words in picture.read_text("utf-8")


@pytest.mark.parametrize("level_db", [-np.inf, 140])
@pytest.mark.parametrize("name", sorted(set(spectral_plots.PLOTTED) - {"zwicker-time"}))
def test_a_rating_off_its_scale_can_be_plotted(name, level_db):
    thirds = centres(12.5, 12_500, fraction=3)
    evidence = {
        Need.SPECTRUM: Spectrum(thirds, [level_db] * 31),
        Need.SPECTRUM_HISTORY: SpectrumHistory([0], thirds, [[level_db] * 31]),
    }
    rating, ax = BY_ID[name].compute(evidence, DEFAULTS), new_figure().subplots()
    spectral_plots.plot(name, rating, evidence, ax)
    assert (rating.label or rating.unit) in ax.get_title("left")
