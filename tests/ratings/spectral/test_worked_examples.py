"""Every worked example of the spectrum ratings, and ICAO's, against its source's figures."""

import csv
import json

import numpy as np
import pytest

from slm import ratings
from slm.ratings.spectral import noisiness
from slm.ratings.spectrum import Spectrum, centres
from tests.support import RATE, silence, tone

FOOT_M = 0.3048


def spectrum_of(given, shift_db=0.0):
    return Spectrum(given["f_hz"], np.add(given["levels_db"], shift_db))


def values(by_band):
    return list(by_band.values())


def weighted(given):
    levels = {w: ratings.weighted_level(spectrum_of(given), weighting=w) for w in "ZABCD"}
    return {f"L{weighting}_db": rating.value for weighting, rating in levels.items()}


def zwicker_of_bands(given):
    free, diffuse = (ratings.zwicker(spectrum_of(given), field=f) for f in ("free", "diffuse"))
    return {
        "phon": free.value,
        "sone": free.details["sone"],
        "sone_diffuse": diffuse.details["sone"],
    }


def zwicker_of_sine(given):
    samples = tone(given["f_hz"], given["duration_s"], rms=0.1)
    rating = ratings.zwicker_signal(samples, sample_rate=RATE, full_scale_db=given["level_db"] + 20)
    return {"sone": rating.details["sone"]}


def zwicker_of_burst(given):
    after_s = given["duration_s"] - given["start_s"] - given["burst_s"]
    burst = tone(given["f_hz"], given["burst_s"], rms=0.1)
    samples = np.concatenate([silence(given["start_s"]), burst, silence(after_s)])
    rating = ratings.zwicker_time(
        samples, sample_rate=RATE, full_scale_db=given["level_db"] + 20, trace=True
    )
    trace = np.array(rating.details["trace_sone"])
    return {
        "Nmax_sone": rating.details["max_sone"],
        "N5_sone": rating.value,
        "N_at_20_60_100_200_560_ms": trace[[10, 30, 50, 100, 280]].tolist(),
    }


def mark6(given):
    rating = ratings.mark6(spectrum_of(given))
    indices = values(rating.details["band_sone"])
    return {
        "index_sone": indices,
        "sum_sone": sum(indices),
        "sone": rating.details["sone"],
        "phon": rating.value,
    }


def mark7(given):
    rating = ratings.mark7(spectrum_of(given))
    sones = values(rating.details["band_sone"])
    return {
        "band_sone": sones,
        "sum_sone": sum(sones),
        "F": rating.details["factor"],
        "sone": rating.details["sone"],
        "PL_db": rating.value,
    }


def mark7_of_single_bands(given):
    levels = given.get("levels_db") or given["level_at_3150_db"]
    bands = zip(given.get("f_hz", [3150] * len(levels)), levels, strict=True)
    sones = [ratings.mark7(Spectrum([hz], [db], fraction=3)).details["sone"] for hz, db in bands]
    return {"sone": sones, "band_sone": sones}


def pnl(given):
    rating = ratings.pnl(spectrum_of(given), edition="cr2376")
    noys = values(rating.details["band_noy"])
    return {
        "noy_63_to_10000_hz": noys[1:],
        "sum_noy": sum(noys),
        "total_noy": rating.details["noy"],
        "PNL_db": rating.value,
        "tone_correction_db": ratings.pnlt(spectrum_of(given)).details["tone_correction_db"],
    }


def from_octaves(given):
    return {
        "mark6_phon": ratings.mark6(spectrum_of(given)).value,
        "mark7_PL_db": ratings.mark7(spectrum_of(given)).value,
        "PNL_db": ratings.pnl(spectrum_of(given)).value,
    }


def pnlt(given):
    spectrum = spectrum_of(given)
    rating = ratings.pnlt(spectrum, edition=given["edition"])
    steps, by_band = noisiness.tone_steps(spectrum.levels_db), rating.details["band_correction_db"]
    return {
        "marked_hz": spectrum.frequencies_hz[steps.marked].tolist(),
        "adjusted_db": steps.adjusted_db.tolist(),
        "background_db": values(rating.details["background_db"]),
        "C_band_db": values(by_band),
        "C_at_160_200_400_2500_4000_hz": [by_band[f"{hz}"] for hz in (160, 200, 400, 2500, 4000)],
        "C_at_250_hz": by_band["250"],
        "C_db": rating.details["tone_correction_db"],
        "PNL_db": rating.details["pnl_db"],
        "PNLT_db": rating.value,
    }


def tone_edges(given):
    found = {}
    for case in given["spectra"]:
        levels = [case["set_db"].get(f"{hz}", case["base_db"]) for hz in given["f_hz"]]
        rating = ratings.pnlt(Spectrum(given["f_hz"], levels), helicopter="start_hz" in case)
        found[f"C_db:{case['name']}"] = rating.details["tone_correction_db"]
    return found


def epnl(given):
    today, handbook = (
        ratings.epnl_from_pnlt(
            given["pnlt_db"],
            durations_s=given["dt_s"],
            tone_corrections_db=given.get("C_db", 0),
            edition=edition,
        )
        for edition in ("far36", "cr2376")
    )
    return {
        "limits_s": [given.get("t0_s", 0) + time for time in handbook.details["limits_s"]],
        "energy_sum": 10 ** ((handbook.value + 13) / 10),
        "EPNL_db": today.value,
        "EPNL_db_far36": today.value,
        "EPNL_db_cr2376": handbook.value,
        "PNLTM_db": today.details["pnltm_db"],
        "delta_B_db": today.details["band_sharing_db"],
        "records_1_based": today.details["records"],
        "records_1_based_cr2376": handbook.details["records"],
    }


def sil(given):
    rating = ratings.sil(spectrum_of(given))
    return {
        "SIL_db": rating.value,
        "normal_voice_distance_ft": rating.details["voices"][0]["distance_m"] / FOOT_M,
        "PSIL_db": ratings.psil(spectrum_of(given)).value,
    }


def nc(given):
    old, new = (ratings.nc(spectrum_of(given), edition=year) for year in ("1957", "2019"))
    return {
        "NC_1957": old.value,
        "band_hz": old.details["governing_band_hz"],
        "NC_s12_2": new.value,
        "band_hz_s12_2": new.details["governing_band_hz"],
        "method": new.details["found_by"],
    }


def pnc(given):
    rating = ratings.pnc(spectrum_of(given))
    return {"PNC": rating.value, "band_hz": rating.details["governing_band_hz"]}


def nr(given):
    rating = ratings.nr(spectrum_of(given))
    return {
        "NR_unrounded": rating.value,
        "NR": int(rating.label.removeprefix("NR-")),
        "band_hz": rating.details["governing_band_hz"],
    }


def rc(given):
    rating = ratings.rc(spectrum_of(given))
    details = rating.details
    regions = {name: details[f"{name.lower()}_excess_db"] for name in ("LF", "MF", "HF")}
    return {"rc": rating.value, "qai": details["quality_index_db"], **regions, **details}


def ai(given):
    def index(speech_db, shift_db=0.0, **options):
        return ratings.ai(spectrum_of(given, shift_db), speech_level_db=speech_db, **options).value

    return {
        **{f"AI_speech_{level}": index(level) for level in (55, 65, 75)},
        **{f"AI_speech_{level}_in_silence": index(level, -np.inf) for level in (30, 65)},
        "AI_loudspeaker_100_noise_plus_30": index(100, 30, loudspeaker=True),
    }


WORKED = {
    **dict.fromkeys(["oaspl", "a_level", "bcd_levels"], weighted),
    **dict.fromkeys(["zwicker_flyover", "zwicker_iso_signal_1"], zwicker_of_bands),
    **{f"zwicker_iso_signal_{number}": zwicker_of_sine for number in (2, 3, 4)},
    **{f"zwicker_burst_{length}ms": zwicker_of_burst for length in (10, 50, 500)},
    **dict.fromkeys(["mark6_flyover", "mark6_octave"], mark6),
    **dict.fromkeys(["mark7_scale", "mark7_contours"], mark7_of_single_bands),
    **dict.fromkeys(["pnlt_1974", "tone_correction_icao"], pnlt),
    **dict.fromkeys(["epnl_1974", "epnl_icao", "epnl_band_sharing"], epnl),
    **dict.fromkeys(["nc", "nc_by_sil"], nc),
    **dict.fromkeys(["ai_third", "ai_octave"], ai),
    "mark7_flyover": mark7,
    "pnl_flyover": pnl,
    "flyover_octaves": from_octaves,
    "tone_correction_edges": tone_edges,
    "sil": sil,
    "pnc": pnc,
    "nr": nr,
    "rc_mark2": rc,
}
# The rest of the NR example is the community assessment, which is tested with `nr-community`.
COMMUNITY = {"correction_db", "criterion", "excess", "response"}


def examples(shared, name):
    return json.loads((shared / "methods" / "examples" / f"{name}.json").read_text("utf-8"))


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(line for line in file if not line.startswith("#")))


@pytest.fixture(scope="module")
def cases(shared):
    return {case["id"]: case for case in examples(shared, "spectrum-ratings")["cases"]}


def test_no_example_is_left_out(cases):
    assert set(cases) == set(WORKED)


@pytest.mark.parametrize("name", WORKED)
def test_worked_example(cases, name):
    found = WORKED[name](cases[name]["input"])
    for check in cases[name]["checks"]:
        if name == "nr" and check["quantity"] in COMMUNITY:
            continue
        trusted = check["printed"] is not None and not check.get("erratum")
        for expected in [check["recomputed"], *[check["printed"]] * trusted]:
            if check["tolerance"]:
                kind = "rel" if check.get("relative") else "abs"
                expected = pytest.approx(expected, **{kind: check["tolerance"]})
            assert found[check["quantity"]] == expected, check["quantity"]


def test_icao_tone_correction(reference):
    rows = rows_of(reference / "epnl" / "etm_table_3-7_tone_correction.csv")
    spectrum = Spectrum([row["freq_hz"] for row in rows], [row["SPL"] for row in rows])
    details = ratings.pnlt(spectrum).details
    assert (details["tone_correction_db"], details["tone_band_hz"]) == (2.0, 2500)
    background = [float(row["SPL2_step7"]) for row in rows[2:]]
    assert values(details["background_db"]) == pytest.approx(background, abs=1e-3)
    printed = {row["freq_hz"]: float(row["C_step9"]) for row in rows[2:]}
    printed["250"] = 4 / 6  # the table has 0.61 for F = 4
    assert details["band_correction_db"] == pytest.approx(printed, abs=0.015)


def test_icao_flyover(reference):
    rows = rows_of(reference / "epnl" / "etm_table_4-4_pnlt_history.csv")
    pnlt_db, durations_s = ([row[name] for row in rows] for name in ("PNLT", "duration_s"))
    rating = ratings.epnl_from_pnlt(pnlt_db, durations_s=durations_s)
    assert rating.value == pytest.approx(92.619, abs=0.001)
    assert (rating.details["pnltm_db"], rating.details["records"]) == (97.4, [4, 28])


def test_every_tabulated_weight(shared):
    tables = shared / "methods" / "tables"
    wanted = [
        (weighting, row["f_hz"], row[weighting])
        for row in rows_of(tables / "spectrum_weightings.csv")
        for weighting in "ABCD"
    ] + [("E", row["hz"], row["E"]) for row in rows_of(tables / "nbs_band_weightings.csv")]
    for weighting, hz, weight_db in wanted:
        level = ratings.weighted_level(Spectrum([hz], [80]), weighting=weighting).value
        assert level == pytest.approx(80 + float(weight_db), abs=1e-6), (weighting, hz)


def test_e_level_and_anl(shared):
    cases = {case["id"]: case for case in examples(shared, "community-ratings")["examples"]}
    spectrum = Spectrum(*cases["e-level"]["inputs"].values())
    found = {
        "e-level": ratings.weighted_level(spectrum, weighting="E").value,
        "anl-estimate": ratings.anl_estimate(spectrum).value,
    }
    thirds = centres(50, 12_500, fraction=3)
    for name in ("anl-index-lower", "anl-index-upper"):
        band_hz, level = cases[name]["inputs"].values()
        indices = ratings.anl_estimate(Spectrum(thirds, [level] * 25)).details["band_index"]
        found[name] = indices[f"{band_hz}"]
    assert found == pytest.approx({name: cases[name]["expected"] for name in found}, abs=0.01)


def test_tone_survey(shared):
    listed = examples(shared, "environmental")["other_sources"]
    case = next(case for case in listed if case["id"] == "tone_survey")
    found = ratings.tones(Spectrum(*case["inputs"].values())).details["tones"]
    assert [tone["band_hz"] for tone in found] == case["checks"][0]["reference"]
