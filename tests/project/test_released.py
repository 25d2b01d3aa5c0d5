"""What was released keeps working, and what users stored with it keeps opening.

The logs and the profile are of a synthetic 1 kHz tone at 94 dB, with a full scale of 120 dB. The
event is two seconds of it. All began at noon on 4 May 2026, two hours ahead of UTC.
"""

import json
import math
from datetime import datetime

import pytest

import slm
from slm.io.profile import read_profile
from tests.project.interface import RELEASED, current, pinned
from tests.support import ROOT, tone

NOON = datetime.fromisoformat("2026-05-04T12:00:00+02:00")


def test_the_interface_keeps_all_that_was_released_and_grows_only_on_purpose():
    released, today = pinned(), current()
    assert sorted(released - today) == [], "Programs rely on these."
    assert sorted(today - released) == [], "To pin these: python -m tests.project.interface"


@pytest.mark.parametrize("name", ["log.csv", "log.jsonl", "log.parquet", "result.json"])
def test_a_stored_log_opens_whole(name, cli):
    (result,) = cli("rate", RELEASED / name, "--ratings", "leq", "--format", "json").json["results"]
    assert datetime.fromisoformat(result["start"]) == NOON
    assert (result["duration_s"], result["unit"]) == (6, "dB SPL")
    assert result["ratings"]["leq"]["value"] == pytest.approx(94, abs=0.01)
    last_row = slm.read_log(RELEASED / name).to_dataframe().iloc[-1]
    assert last_row["LZpeak"] == pytest.approx(94 + 10 * math.log10(2), abs=0.01)
    assert last_row["LZeq_1000Hz"] == pytest.approx(94, abs=0.01)


@pytest.mark.parametrize(
    ("name", "names_in"), [("log.csv", lambda line: line.split(",")), ("log.jsonl", json.loads)]
)
def test_a_log_is_still_written_with_the_stored_columns(name, names_in, cli, tmp_path):
    options = ["--interval", 2, "--bands", 1, "--log", tmp_path / name]
    assert cli("measure", ROOT / "recordings/street.wav", *options).status == 0
    stored, written = (
        set(names_in((folder / name).read_text("utf-8").splitlines()[0]))
        for folder in (RELEASED, tmp_path)
    )
    assert stored <= written


def test_a_stored_list_of_events_opens_whole():
    (event,) = slm.read_log(RELEASED / "events.csv").to_dataframe().to_dict("records")
    assert event["LAE"] == pytest.approx(94 + 10 * math.log10(2), abs=0.01)
    assert event["LAmax"] == pytest.approx(94, abs=0.01)
    assert {"LCE", "PNLmax", "EPNL"} <= set(event)


def test_a_stored_profile_opens_whole():
    path = RELEASED / "profile.toml"
    # The stored response is 3 dB high at 10 kHz.
    signal = tone(10_000, rms=10 ** ((97 - 120) / 20))
    result = slm.measure(signal, sample_rate=48000, calibration=path)
    assert result.levels["LZeq"] == pytest.approx(94, abs=0.2)
    assert slm.load_calibration(path).noise_floor_db == 32
    assert [check.drift_db for check in read_profile(path).channel[1].checks] == [0]


@pytest.mark.parametrize(
    ("model", "receivers"),
    [
        ("outdoor", ["Farmhouse", "School"]),
        ("traffic", ["Houses", "Offices"]),
        ("construction", ["Flats", "Clinic"]),
        ("room", ["Office", "Flat above"]),
    ],
)
def test_a_stored_scenario_opens_whole(model, receivers, cli):
    # A key that is not understood is an error, so a result shows that every key was read.
    results = cli("predict", model, RELEASED / f"{model}.toml", "--format", "json").json["results"]
    assert [result["receiver"] for result in results] == receivers


def test_a_stored_product_and_its_tables_give_the_figure_of_nbsir_80_2137(cli):
    tables = [word for path in sorted(RELEASED.glob("tables/*")) for word in ("--table", path)]
    (result,) = cli("impact", RELEASED / "product.toml", *tables, "--format", "json").json[
        "results"
    ]
    people = result["effects"]["1"]["weighted_population_millions"]
    assert people["primary"] == pytest.approx(3.606, rel=0.002)
