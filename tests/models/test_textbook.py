"""The examples and problems of Davis & Masten, chapter 15, through the command line."""

import csv
import json
import math

import numpy as np
import pytest

from slm import models
from slm.models.weighting import spectral_character, weighted_levels

# These are ratings, and are tested with them.
RATED = {
    *("ln_from_histogram", "allowed_time", "dose", "action_level", "lex_8h", "lex_weekly", "lden"),
    *("ldn", "residual_correction", "residual_from_percentiles", "tone_survey", "bs4142"),
    *("impulse_adjustment", "impulse_duration"),
}


class Solver:
    """Each method answers the cases of its name, keyed as their checks are."""

    def __init__(self, cli):
        self.cli = cli

    def run(self, *arguments, **flags):
        for name, value in flags.items():
            text = ",".join(map(str, value)) if isinstance(value, list) else value
            arguments += () if value is None else (f"--{name.replace('_', '-')}", text)
        outcome = self.cli(*arguments, "--format", "json")
        assert outcome.status == 0, outcome.err
        return outcome.json["results"][0]

    def level_sum(self, levels_db=None, level_db=None, count=None):
        total = self.run("db", "sum", *(levels_db or [level_db]), count=count)["level_db"]
        return {
            "level_db": total,
            "rounded_db": round(total),
            "energy_sum": 10 ** (total / 10),
            "sum_68_75_db": models.level_sum([68, 75]),
        }

    def weighted_level(self, frequency_hz=None, level_db=None, frequencies_hz=None, levels_db=None):
        levels, hz = levels_db or [level_db], frequencies_hz or frequency_hz
        found = self.run("db", "weight", *levels, frequency=hz)
        weighted = {f"L{letter}": found[f"level_db{letter.lower()}"] for letter in "ABC"}
        return {**weighted, "rounded_db": round(found["level_dba"])}

    def spectral_character(self, **levels):
        return {"class": spectral_character(levels["LA"], levels["LC"])}

    def pressure_mean(self, levels_db):
        found = {
            f"{kind}_mean_db": self.run("db", "mean", *levels_db, kind=kind)["level_db"]
            for kind in ("energy", "pressure", "arithmetic")
        }
        return {**found, "sum": len(levels_db) * 10 ** (found["pressure_mean_db"] / 20)}

    def leq(self, levels_db, durations_min=None, durations_h=None, start_hour=0):
        durations = durations_min or durations_h
        leq = self.run("db", "mean", *levels_db, durations=durations)["level_db"]
        hourly = np.repeat(levels_db, durations)
        hours = start_hour + np.arange(len(hourly))
        ldn = models.level_mean(hourly + 10 * ((hours < 7) | (hours >= 22)))
        return {"leq_db": leq, "leq24_db": leq, "ldn_db": ldn}

    def speech_interference(self, noise_dba, distances_m):
        found = (self.run("predict", "speech", noise=noise_dba, distance=m) for m in distances_m)
        return {
            f"iso9921_needed_level_{each['distance_m']:g}_m_dba": each["voice_needed_dba"]
            for each in found
        }

    def point_source(self, level_db, r1_m, r2_m, temp_c, rh_percent, pressure_kpa, **case):
        hz = case.get("frequencies_hz") or [case["frequency_hz"]]
        flags = {"level": [level_db] * len(hz), "frequency": hz, "at": r1_m, "distance": r2_m}
        flags.update(temperature=temp_c, humidity=rh_percent, air="textbook")

        def outdoor(**more):
            return self.run("predict", "outdoor", **{**flags, **more})

        bands = outdoor(air_pressure=pressure_kpa)["bands"]
        found = {f"level_without_ae6_{b['frequency_hz']:g}_hz_db": b["band_db"] for b in bands}
        found.update(ae2_db=bands[0]["air_db"], level_without_ae6_db=bands[0]["band_db"])
        found["iso9613_1_absorption_db"] = outdoor(air="iso9613")["bands"][0]["air_db"]
        for way in ("upwind", "downwind"):
            found[f"{way}_db"] = outdoor(wind_loss=case.get(f"ae6_{way}_db"))["level_db"]
        if "sky" in case:
            sky = f"{case['time']}-{case['sky']}"
            (path,) = outdoor(upwind=sky, wind_speed=case["wind_m_s"])["sources"]
            found.update(x0_m=path["shadow_m"], r2_over_x0=path["shadow_ratio"])
        return found

    def impedance(self, temp_c, pressure_kpa):
        found = self.run("db", "convert", pressure=1, temperature=temp_c, air_pressure=pressure_kpa)
        return {"rho_c_rayl": found["impedance_rayl"]}

    def divergence(self, distance_ratio):
        flags = {"level": 0, "at": 1, "distance": distance_ratio, "air": "none"}
        return {
            "point_db": -self.run("predict", "outdoor", **flags)["level_dba"],
            "line_db": -self.run("predict", "outdoor", "--line", **flags)["level_dba"],
        }

    def wavelength(self, height_m, frequency_hz, c_m_s=None, temp_c=None):
        flags = {"length": height_m, "speed": c_m_s, "temperature": temp_c}
        found = self.run("db", "wavelength", frequency_hz, **flags)
        return {**found, "c_m_s": found["speed_m_s"]}

    def vehicle_row(self, flow_per_h, speed_km_h, level_db, r_ref_m, distance_m, length_m):
        flags = {"cars": flow_per_h, "speed": speed_km_h, "vehicle": level_db, "at": r_ref_m}
        found = self.run("predict", "traffic", **flags, distance=distance_m, length=length_m)
        (row,) = found["roads"]
        nearest = row["nearest_vehicle_dba"]
        return {**row, "row_level_db": found["leq_dba"], "nearest_vehicle_db": nearest}

    def ontario_leq(self, cars_per_h, trucks_per_h, speed_km_h, distance_from_edge_m):
        flags = {"cars": cars_per_h, "trucks": trucks_per_h, "speed": speed_km_h}
        found = self.run("predict", "traffic", **flags, distance=distance_from_edge_m)
        return {"leq_db": found["leq_dba"]}

    def ontario_ldn(self, aadt, trucks_percent, speed_km_h, distance_from_edge_m):
        flags = {"aadt": aadt, "truck_percent": trucks_percent, "speed": speed_km_h}
        found = self.run("predict", "traffic", **flags, distance=distance_from_edge_m)
        return {"ldn_db": found["ldn_dba"]}

    def peak_level(self, pressures_pa):
        return {
            f"db_at_{pa}_pa": self.run("db", "convert", pressure=pa)["pressure_level_db"]
            for pa in pressures_pa
        }

    def iso9613_1(self, frequency_hz, temp_c, rh_percent, pressure_kpa):
        (per_m,) = models.air_absorption(
            frequency_hz,
            temperature_c=temp_c,
            humidity_percent=rh_percent,
            pressure_kpa=pressure_kpa,
        )
        return {"alpha_db_per_km": 1000 * per_m}

    def legacy_air_absorption(self, frequency_hz, distance_m, temp_c):
        (per_m,) = models.air_absorption(frequency_hz, temperature_c=temp_c, air_model="textbook")
        return {"ae2_db": distance_m * per_m}

    def iso9613_2_barrier(self, dss_m, dsr_m, d_m):
        # The edge that is dss from a source and dsr from a receiver, both 1.5 m up.
        along_m = (dss_m**2 - dsr_m**2 + d_m**2) / (2 * d_m)
        wall = {"barrier_at": along_m, "barrier_height": 1.5 + math.sqrt(dss_m**2 - along_m**2)}
        source = {"power": [90] * 3, "frequency": [125, 1000, 8000]}
        bands = self.run("predict", "outdoor", **source, **wall, distance=d_m)["bands"]
        return {f"dz_{band['frequency_hz']:g}_hz_db": band["barrier_db"] for band in bands}

    def iso9613_2_ground(self, d_m, hm_m):
        flags = {"level": 90, "at": 1, "distance": d_m, "source_height": hm_m, "height": hm_m}
        (band,) = self.run("predict", "outdoor", **flags, ground="porous")["bands"]
        return {"agr_db": band["ground_db"]}


def expected(check):
    given = check.get("printed", check.get("reference"))
    value = check["recomputed"] if given is None or check.get("status") == "erratum" else given
    return value if check["tolerance"] is None else pytest.approx(value, abs=check["tolerance"])


def test_every_case_that_is_no_rating(shared, cli):
    document = json.loads((shared / "methods/examples/environmental.json").read_text())
    cases = [case for part in document.values() if isinstance(part, list) for case in part]
    solved = 0
    for case in cases:
        checks = [check for check in case["checks"] if check.get("status") != "figure_only"]
        if case["method"] not in RATED and checks:
            found = getattr(Solver(cli), case["method"])(**case["inputs"])
            wanted = {check["quantity"]: expected(check) for check in checks}
            assert {name: found[name] for name in wanted} == wanted, case["id"]
            solved += 1
    assert solved == 36


def test_air_absorption_over_the_standards_range(shared):
    lines = (shared / "methods/tables/env_air_absorption_check.csv").read_text().splitlines()
    header, *rows = csv.reader(lines[1:])
    hz = [float(name.removeprefix("hz_")) for name in header[3:]]
    for celsius, humidity, kpa, *per_km in np.array(rows, dtype=float):
        found = models.air_absorption(
            hz, temperature_c=celsius, humidity_percent=humidity, pressure_kpa=kpa
        )
        assert 1000 * found == pytest.approx(per_km, rel=0.001)


def test_weights_are_those_of_table_15_1(shared):
    lines = (shared / "methods/tables/env_weighting_abc.csv").read_text().splitlines()
    for hz, *weights in (map(float, row[:4]) for row in list(csv.reader(lines[1:]))[1:]):
        found = weighted_levels([hz], [0]).values
        assert [found[f"level_db{letter}"] for letter in "abc"] == pytest.approx(weights, abs=1e-6)
