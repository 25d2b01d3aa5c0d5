import csv
import io
import re
from functools import cache

import pytest

import slm

QUICK = ("verify", "--rate", 8000, "--bands", 1)


def test_table_and_report(cli, tmp_path):
    report = tmp_path / "report.html"
    outcome = cli(*QUICK, "--report", report)
    assert outcome.status == 0
    assert max(map(len, outcome.out.splitlines())) <= 80
    assert re.search(r"A weighting +160 Hz +0\.05 +±1\.0 +0\.95 +passed", outcome.out)
    assert re.search(r"F toneburst +1000 ms to 0.25 ms +not applicable", outcome.out)
    assert re.search(r"B weighting \* .*I decay \*\* ", outcome.out, re.DOTALL)

    page = report.read_text(encoding="utf-8")
    assert page.count("<svg") == 2
    assert "not applicable" in page
    assert "no certificate" in page
    assert not re.search(r'<script|<link|(src|href)="[^#]', page)

    again = cli(*QUICK, "--report", report)
    assert (again.status, again.out) == (1, "")
    assert "--overwrite" in again.err


def test_json_gives_every_point_and_never_passes_what_was_not_measured(cli):
    document = cli(*QUICK, "--class", 2, "--format", "json").json
    assert (document["sample_rate"], document["class"], document["passed"]) == (8000, 2, True)
    tests = {test["id"]: test for test in document["results"]}
    assert len(tests) == len(document["results"])
    assert len(tests["weighting-A"]["points"] + tests["weighting-A-beyond-rate"]["points"]) == 34
    assert tests["linearity"]["upper_limit"] == 1.1
    assert tests["decay-F"]["status"] == "not applicable"
    assert tests["decay-I"]["limits_rest_on"] == "no source"
    for test in tests.values():
        assert {point["measured"] is None for point in test["points"]} == {
            test["status"] != "passed"
        }


@pytest.mark.parametrize("fraction", [2, 6, 24])
def test_other_series_of_bands_pass(cli, fraction):
    outcome = cli("verify", "--rate", 8000, "--bands", fraction, "--format", "csv")
    assert outcome.status == 0
    rows = {row["id"]: row for row in csv.DictReader(io.StringIO(outcome.out))}
    for name in ("pass-band", "stop-band", "aliases", "bandwidth", "summation", "sweep"):
        assert rows[f"bands-{fraction}-{name}"]["status"] == "passed"


def test_exported_signals_read_as_expected(cli, tmp_path):
    folder = tmp_path / "new" / "signals"
    assert cli("verify", "--rate", 16000, "--bands", 1, "--signals", folder).status == 0
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    named = {row[column] for row in rows for column in ("file", "reference_file")} - {""}
    assert named == {path.name for path in folder.glob("*.wav")}
    assert {"weighting-D", "peak-C", "linearity", "bands-1-mask", "bands-1-sweep"} <= {
        row["test"] for row in rows
    }

    @cache
    def measured(name, metric, banded, interval_s):
        wanted = {"bands": 1, "band_metrics": metric} if banded else {"metrics": metric}
        return slm.measure(folder / name, interval_s=interval_s, **wanted)

    for row in rows:
        begin, end = float(row["from_s"]), float(row["to_s"])
        result = measured(row["file"], row["metric"], bool(row["band_hz"]), round(end - begin, 4))
        interval = result.intervals[round(begin / (end - begin))]
        if row["band_hz"]:
            column = list(result.bands["nominal_hz"]).index(float(row["band_hz"]))
            level = interval.bands[row["metric"]][column]
        else:
            level = interval.levels[row["metric"]]
        assert float(row["lowest_db"] or "-inf") <= level <= float(row["highest_db"] or "inf"), row
        if row["test"] != "bands-1-mask":
            assert level == pytest.approx(float(row["expected_db"]), abs=0.25), row

    again = cli("verify", "--rate", 16000, "--bands", 1, "--signals", folder)
    assert again.status == 1
    assert "--overwrite" in again.err


@pytest.mark.parametrize(
    "arguments", [("--rate", 100), ("--class", 3), ("--bands", 5), ("--bands", 0)]
)
def test_wrong_usage(cli, arguments):
    outcome = cli("verify", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
