"""`slm db`, `slm predict` and `slm impact` as a user meets them."""

import csv
import io
import json
import subprocess
import sys

import numpy as np
import pytest

import slm
from slm.models.impact.assessment import EXAMPLE
from tests.support import FULL_SCALE_DB, ONE_PASCAL_DB, ROOT, noise, tone, write_audio

EXAMPLES = ROOT / "examples"
OCTAVES = [63, 125, 250, 500, 1000, 2000, 4000, 8000]
AT_20_M = ("--at", 10, "--distance", 20, "--air", "none", "--format", "json")


@pytest.mark.parametrize(
    "arguments",
    [
        *(
            ["predict", kind, EXAMPLES / f"{kind}.toml"]
            for kind in ("outdoor", "traffic", "construction", "room")
        ),
        ["predict", "room", "--level", 76, "--element", "10:40", "--receiver-absorption", 20],
        ["predict", "construction", "--lmax", 85, "--usage", 40, "--distance", 60],
        ["predict", "speech", "--sil", 50, "--distance", 2],
        ["predict", "awakening", "--sel", 80, "--events", 3],
        *(["predict", "guide", topic] for topic in ("control", "engines", "products")),
        ["db", "directivity", 83, 77],
        ["impact", EXAMPLE, "--quieter", 5],
        ["impact", "--compare-ratings", EXAMPLES / "appliances.csv"],
    ],
    ids=lambda arguments: str(arguments[1])[-20:],
)
def test_every_format_carries_the_warnings(cli, arguments):
    table, document, sheet = (cli(*arguments, "--format", f) for f in ("table", "json", "csv"))
    assert (table.status, document.status, sheet.status) == (0, 0, 0)
    assert max(map(len, table.out.splitlines())) <= 80
    assert document.json["format_version"] == 1
    first_row, result = next(csv.DictReader(io.StringIO(sheet.out))), document.json["results"][0]
    assert result["method"].split()[0] in table.out
    assert first_row["warnings"] == " ".join(result["warnings"])
    assert all(warning in table.err for warning in result["warnings"])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("db diff 50 60", "Give the total first"),
        ("db mean 60 70 --durations 1,-1", "--durations = -1"),
        ("db convert --pressure 1 --power 1", "exactly one"),
        ("db weight 60 70 --frequency 100-200", "no range of octaves"),
        ("predict outdoor", "Give a scenario file"),
        ("predict outdoor site.toml --level 80", "--level does not go with a scenario file"),
        ("predict outdoor --level 90 --at 1 --distance -200", "--distance = -200"),
        ("predict outdoor --level 90 --distance 200", "add --at"),
        ("predict outdoor --level 90 --at 1 --distance 9 --source-height -1", "--source-height ="),
        ("predict outdoor --level 90 --at 1 --distance 9 --full-scale 120", "for a measurement"),
        ("predict outdoor --power 9 --distance 9 --barrier-at 12 --barrier-height 2", "between"),
        ("predict traffic --cars 100 --distance 30", "Add --speed"),
        ("predict traffic --cars 1e9 --speed 9 --vehicle 70 --at 4 --distance 9", "over 10000"),
        ("predict room --level 80 --element 10", "Write 10:40"),
        ("predict speech --noise 60 --sil 50", "exactly one of --noise, --sil"),
        ("predict awakening --lnight 50", "--lnight and --source"),
        ("impact", "--example"),
        ("impact --example vacuum.json", "End the name in .toml"),
        ("impact --example --quieter 3", "--quieter does not go with --example"),
    ],
)
def test_wrong_usage_names_the_flag(cli, line, words):
    outcome = cli(*line.split())
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert words in outcome.err


def test_differences_and_negative_levels(cli):
    (found,) = cli("db", "diff", -20, -23, "--format", "json").json["results"]
    assert (found["level_db"], found["difference_db"]) == pytest.approx((-23.02, 3), abs=0.01)
    assert "upper bound" in found["warnings"][0]


def test_a_barrier_flag_screens_a_line_as_it_does_a_point(cli):
    flags = ("--level", 80, *AT_20_M, "--barrier-at", 12, "--barrier-height", 1.5)
    for shape in ([], ["--line"]):
        (band,) = cli("predict", "outdoor", *flags, *shape).json["results"][0]["bands"]
        assert band["barrier_db"] == pytest.approx(10 * np.log10(3))


def test_sleep_over_a_year_is_the_directives_curve(cli):
    outcome = cli("predict", "awakening", "--lnight", 50, "--source", "road", "--format", "json")
    percent = outcome.json["results"][0]["highly_sleep_disturbed_percent"]
    assert percent == pytest.approx(19.4312 - 0.9336 * 50 + 0.0126 * 50**2)


def test_a_source_from_a_recording_its_json_or_a_table(cli, tmp_path):
    audio, scale = write_audio(tmp_path / "hum.wav", tone(1000)), ("--full-scale", FULL_SCALE_DB)
    measured = cli("measure", audio, *scale, "--bands", 3, "--format", "json")
    (tmp_path / "hum.json").write_text(measured.out)
    (tmp_path / "hum.csv").write_text("frequency_hz,level_db\n500,0\n1000,93.98\n")
    for source in ([audio, *scale], [tmp_path / "hum.json"], [tmp_path / "hum.csv"]):
        (found,) = cli("predict", "outdoor", "--measurement", *source, *AT_20_M).json["results"]
        assert found["level_dba"] == pytest.approx(ONE_PASCAL_DB - 6.02, abs=0.1)
    refused = cli("predict", "outdoor", "--measurement", audio, *AT_20_M)
    assert refused.status == 1
    assert "not calibrated" in refused.err


@pytest.mark.parametrize("name", ["Audio_FS128.1dB(PK)_00.wav", "RTA_3rd_Report.txt"])
def test_a_real_meters_source_keeps_its_level_in_octaves(cli, reference, name):
    source = reference / "xl2" / f"2026-02-06_SLM_003_{name}"
    (found,) = cli("predict", "outdoor", "--measurement", source, *AT_20_M).json["results"]
    assert [band["frequency_hz"] for band in found["bands"]] == [31.5, *OCTAVES, 16_000]
    # The meter's own LAeq is 90.3 dB.
    assert found["level_dba"] == pytest.approx(90.3 - 6.02, abs=0.25)


def test_a_scenario_finds_its_recording_and_passes_on_an_overload(cli, tmp_path):
    write_audio(tmp_path / "loud.wav", np.clip(tone(rms=1), -1, 1))
    scenario = tmp_path / "room.toml"
    scenario.write_text('[[source]]\nmeasurement = "loud.wav"\n')
    outcome = cli("predict", "room", scenario, "--full-scale", 100, "--format", "json")
    assert any("overload" in text.lower() for text in outcome.json["results"][0]["warnings"])


def test_a_products_spectrum_from_an_uncalibrated_recording(cli, tmp_path):
    audio = write_audio(tmp_path / "hiss.wav", noise(4))
    outcome = cli("impact", EXAMPLE, "--measurement", audio, "--format", "json")
    white = slm.models.product_impact(EXAMPLE, spectrum=slm.Spectrum(OCTAVES, 3 * np.arange(8)))
    found = outcome.json["results"][0]["effects"]["17"]["noise_impact_index"]
    assert found["total"] == pytest.approx(white.effects[17].noise_impact_index["total"], rel=0.01)


def test_a_products_power_from_a_calibrated_recording(cli, tmp_path):
    write_audio(tmp_path / "hum.wav", tone(1000))
    lines = [line for line in EXAMPLE.read_text().splitlines() if not line.startswith("sound_")]
    product = tmp_path / "product.toml"
    product.write_text("\n".join(['measurement = "hum.wav"', "measured_at_m = 0.1", *lines]))
    outcome = cli("impact", product, "--full-scale", FULL_SCALE_DB, "--format", "json")
    power_dba = outcome.json["results"][0]["levels"]["sound_power_dba"]
    assert power_dba == pytest.approx(ONE_PASCAL_DB - 20 + 11, abs=0.1)
    assert "not calibrated" in cli("impact", product).err


def test_the_example_is_written_once_and_compared(cli, tmp_path):
    product, plot = tmp_path / "vacuum.toml", tmp_path / "quieter.png"
    assert cli("impact", "--example", product).status == 0
    assert cli("impact", "--example").out == product.read_text()
    assert "exists" in cli("impact", "--example", product).err
    outcome = cli("impact", product, "--quieter", 10, "--plot", plot, "--format", "json")
    baseline, quieter = outcome.json["results"]
    assert (baseline["scenario"], quieter["scenario"]) == ("baseline", "10 dB quieter")
    assert quieter["effects"]["1"]["change_percent"] == pytest.approx(-90)
    assert "1970s US demonstration data" in outcome.err
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_names_stay_text(cli, tmp_path):
    name, scenario, plot = "=$\\frac$[red]\x1b", tmp_path / "site.json", tmp_path / "site.svg"
    source = {"name": name, "power_db": [90, 90], "frequencies_hz": [500, 1000]}
    receiver = {"name": name, "distance_m": 50, "limit_dba": 40}
    scenario.write_text(json.dumps({"source": [source], "receiver": [receiver]}))
    shown = cli("predict", "outdoor", scenario, "--plot", plot)
    assert shown.status == 0
    assert "[red]\\x1b" in shown.out
    assert "\x1b" not in shown.out + plot.read_text(encoding="utf-8")
    assert "\n'=" in cli("predict", "outdoor", scenario, "--format", "csv").out


def test_ratings_are_compared_over_any_spectra(cli, tmp_path):
    # Lone octaves, whose A and C levels follow from the weights of their thirds.
    rows = [
        [level if hz == loud else -99 for hz in OCTAVES] for loud, level in ((63, 90), (1000, 75))
    ]
    table = tmp_path / "spectra.csv"
    table.write_text(
        "\n".join(
            ",".join(map(str, r))
            for r in [["name", *OCTAVES], ["hum", *rows[0]], ["whine", *rows[1]]]
        )
    )
    (found,) = cli("impact", "--compare-ratings", table, "--format", "json").json["results"]
    a_weights, c_weights = [[-30.2, -26.2, -22.5], [-0.8, 0, 0.6]], [[-1.3, -0.8, -0.5], [0, 0, 0]]
    excess = [
        slm.models.level_sum(c) - slm.models.level_sum(a)
        for a, c in zip(a_weights, c_weights, strict=True)
    ]
    pair = next(p for p in found["pairs"] if (p["known"], p["predicted"]) == ("A", "C"))
    assert pair["difference_db"] == pytest.approx(np.mean(excess), abs=1e-6)
    assert pair["sd_db"] == pytest.approx((excess[0] - excess[1]) / 2**0.5, abs=1e-6)
    assert pair["r"] == pytest.approx(-1)
    assert found["spectra"][1]["Mark VII"] == pytest.approx(67, abs=0.05)
    assert "PNLT" not in found["spectra"][0]


def test_a_tone_raises_pnlt_in_a_comparison():
    thirds = 10 ** (np.arange(17, 41) / 10)
    flat, tonal = (slm.Spectrum(thirds, 60 + rise * (np.arange(24) == 13)) for rise in (0, 12))
    rows = slm.models.compare_ratings([flat, tonal]).tables["spectra"]
    assert [row["PNLT"] - row["PNL"] for row in rows] == pytest.approx([0, 4])
    with pytest.raises(slm.InputError, match="2 to 10000 spectra"):
        slm.models.compare_ratings([flat])


def test_every_public_name_loads():
    assert all(callable(getattr(slm.models, name)) for name in slm.models.__all__)


def test_arithmetic_loads_no_heavy_library():
    code = (
        "import sys; from slm.cli.app import run; run(['db', 'sum', '60', '60']);"
        "print({'numba', 'scipy', 'pandas', 'matplotlib'} & sys.modules.keys())"
    )
    out = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "63.0" in out
    assert out.endswith("set()\n")
