"""`slm rate` and `slm.rate` take recordings, folders, logs and tables alike."""

import csv
import io

import numpy as np
import pytest

import slm
from slm.ratings.catalogue import ENTRIES, OPTIONS
from slm.survey.table_options import TABLE_OPTIONS
from tests.support import FULL_SCALE_DB, ONE_PASCAL_DB, ROOT, tone, write_audio

STREET = ROOT / "recordings" / "street.wav"
CALIBRATED = ("--full-scale", FULL_SCALE_DB)


@pytest.fixture
def take(tmp_path):
    return write_audio(tmp_path / "take.wav", tone())


def values(ran, result=0):
    return {name: r["value"] for name, r in ran.json["results"][result]["ratings"].items()}


def test_a_recording_gets_every_family_that_applies_within_80_columns(cli):
    ran = cli("rate", STREET)
    assert (ran.status, ran.err) == (0, "")
    assert max(map(len, ran.out.splitlines())) <= 80
    for words in ("Loudness", "Room criteria", "zwicker", "NC-", "l90", "prominence"):
        assert words in ran.out
    assert "lden" not in ran.out.partition("Not given")[0]


def test_a_rating_describes_itself_in_json_and_csv(cli, take):
    ran = cli("rate", take, *CALIBRATED, "--ratings", "A-Level, leq", "--format", "json")
    assert values(ran) == pytest.approx({"a-level": ONE_PASCAL_DB, "leq": ONE_PASCAL_DB}, abs=0.01)
    keys = {"value", "unit", "label", "method", "meaning", "details", "warnings"}
    assert ran.json["results"][0]["ratings"]["leq"].keys() == keys
    table = cli("rate", take, *CALIBRATED, "--ratings", "leq", "--format", "csv").out
    (row,) = csv.DictReader(io.StringIO(table))
    assert (row["rating"], float(row["value"])) == ("leq", pytest.approx(ONE_PASCAL_DB, abs=0.01))


def test_an_uncalibrated_recording_gets_only_relative_ratings(cli, take):
    ran = cli("rate", take, "--ratings", "nc,zwicker,crest", "--format", "json")
    assert (ran.status, ran.err.count("\n")) == (1, 1)
    assert "take.wav: no nc, zwicker: the recording is not calibrated" in ran.err
    assert list(values(ran)) == ["crest"]
    unasked = cli("rate", take, "--format", "json")
    assert not any(ENTRIES[name].absolute for name in values(unasked))
    assert "--full-scale" in unasked.err


def test_an_overload_goes_with_every_rating(cli, tmp_path):
    clipped = write_audio(tmp_path / "loud.wav", np.clip(tone(rms=2), -1, 1))
    (result,) = cli("rate", clipped, *CALIBRATED, "--format", "json").json["results"]
    assert result["overload"]
    assert all(any("verload" in w for w in r["warnings"]) for r in result["ratings"].values())


def test_a_folder_of_timed_files_is_one_survey(cli, tmp_path):
    for hour in ("12", "20", "23"):
        write_audio(tmp_path / f"site_20260504_{hour}0000.wav", tone())
    arguments = ("rate", tmp_path, *CALIBRATED, "--tz", "Europe/Berlin", "--format", "json")
    (lden,) = values(cli(*arguments, "--ratings", "lden")).values()
    assert lden == pytest.approx(ONE_PASCAL_DB + 6.4, abs=0.02)
    assert len(cli(*arguments, "--ratings", "leq", "--separate").json["results"]) == 3


def test_untimed_files_and_channels_are_never_blended(cli, tmp_path):
    write_audio(tmp_path / "a.wav", np.column_stack([tone(), tone(rms=0.01)]))
    write_audio(tmp_path / "b.wav", tone(rms=0.001))
    ran = cli("rate", tmp_path, *CALIBRATED, "--ratings", "leq", "--format", "json")
    levels = [values(ran, result)["leq"] for result in range(3)]
    assert levels == pytest.approx(ONE_PASCAL_DB - np.array([0, 20, 40]), abs=0.01)
    with pytest.raises(slm.UsageError, match="2 channels"):
        slm.rate(tmp_path / "a.wav", "leq", full_scale_db=100)


@pytest.mark.parametrize("form", ["csv", "jsonl", "parquet", "json"])
def test_what_slm_measure_writes_rates_as_the_recording_does(cli, tmp_path, form):
    measure, saved = ("measure", STREET, "--bands", 3, "--interval", "1s"), tmp_path / f"a.{form}"
    if form == "json":
        saved.write_text(cli(*measure, "--format", "json").out)
    else:
        cli(*measure, "--log", saved)
    direct, logged = (slm.rate(source, "leq nc pnl mark7") for source in (STREET, saved))
    for name, rating in direct.items():
        assert logged[name].value == pytest.approx(rating.value, abs=0.02), name


def test_a_bad_input_stops_no_other(cli, take, tmp_path):
    ran = cli(
        "rate",
        tmp_path / "gone.csv",
        tmp_path / "gone.wav",
        take,
        *CALIBRATED,
        "--ratings",
        "leq",
        "--format",
        "json",
    )
    assert (ran.status, len(ran.json["errors"]), len(ran.json["results"])) == (1, 2, 1)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((STREET, "--ratings", "zwiker"), "Did you mean zwicker?"),
        ((STREET, "--field", "difuse"), "Did you mean diffuse?"),
        ((STREET, "--speech-level", "nan"), "finite"),
        ((STREET, "--plot", "a.doc"), ".png"),
        ((STREET, "--ratings", "sil", "--plot", "a.png"), "has a plot"),
        ((), "Name a recording"),
    ],
)
def test_wrong_usage_is_one_line(cli, arguments, words):
    ran = cli("rate", *arguments)
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert words in ran.err


def test_list_and_explain_cover_the_catalogue(cli):
    listed = cli("rate", "--list", "--format", "json").json["ratings"]
    assert [record["id"] for record in listed] == list(ENTRIES)
    assert max(map(len, cli("rate", "--list").out.splitlines())) <= 80
    explained = cli("rate", "--explain", "zwicker").out
    assert all(words in explained for words in ("ISO 532-1", "--field", "frequency_hz,level_db"))


def test_no_two_options_share_a_name():
    declared = {option for entry in ENTRIES.values() for option in entry.options}
    assert len(declared) == len(OPTIONS)
    assert not OPTIONS.keys() & {option.name for option in TABLE_OPTIONS}


def test_a_plot_is_written_and_then_kept(cli, tmp_path):
    arguments = ("rate", STREET, "--ratings", "nc,zwicker,leq", "--plot", tmp_path / "a.svg")
    assert cli(*arguments).status == 0
    assert "Governing band" in (tmp_path / "a.svg").read_text()
    assert "--overwrite" in cli(*arguments).err


def test_results_show_as_tables_in_a_notebook(take):
    result = slm.measure(take, full_scale_db=FULL_SCALE_DB, bands=1, interval_s=0.01)
    assert "<td>LAeq</td><td>93.98</td>" in result._repr_html_()
    assert "Only the first 60 rows" in result._repr_html_()
    assert "<td>93.98</td>" in slm.rate(take, "leq", full_scale_db=FULL_SCALE_DB)._repr_html_()
    assert "&lt;b&gt;" in slm.Rating(1.0, "<b>", "")._repr_html_()
