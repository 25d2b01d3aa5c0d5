"""Every usable worked example of NASA CR-2376 and of Davis and Masten, through the public API."""

import json

import numpy as np
import pytest

from slm import EventList, LevelHistory, Spectrum
from slm import ratings as r
from slm.levels import energy_sum
from slm.ratings.community.assessment import duration_correction_db
from slm.ratings.spectral.noisiness import THIRDS_HZ

HOUR = 3600
# These rate a spectrum, and are tested with the other ratings of one.
OF_A_SPECTRUM = {"oaspl", "e_level", "anl_rating_index", "anl_estimate"}
INDEX_IDS = {"cnr": "cnr-aircraft"}


def clock(hour):
    return "{:02}:{:02}:{:02}".format(int(hour), *divmod(round(hour % 1 * HOUR), 60))


def timed(events, *columns):
    hours, *values = zip(*events, strict=True)
    return EventList.of(map(clock, hours), **dict(zip(columns, values, strict=True)))


def at_noon(**columns):
    return EventList.of(["12:00"] * len(next(iter(columns.values()))), **columns)


def hourly(levels):
    return LevelHistory.of(levels, interval_s=HOUR, start="00:00")


def community_cnr(rank, background, repetitiveness=0, **character):
    rating = r.cnr(rank, steps=background + repetitiveness, **character)
    response = rating.details["response"].replace(" ", "_")
    return {"letter": rating.label, "correction": rating.details["steps"], "response": response}


def aircraft_cnr(**groups):
    rows = [(kind[:-1], row) for kind, members in groups.items() for row in members]
    rating = r.cnr_aircraft(
        EventList.of(
            ["23:00" if row.get("night") else "12:00" for _, row in rows],
            labels=[kind for kind, _ in rows],
            PNLmax=[row["pnl"] for _, row in rows],
            count=[row["n"] for _, row in rows],
            duration_s=[60 * row.get("minutes", 0) for _, row in rows],
        )
    )
    details = rating.details
    found = {"flight": rating.value, "flight_zone": rating.label[-1]}
    for kind in ("takeoff", "landing", "runup"):
        found[kind] = details[f"{kind}_cnr"]
        found[f"{kind}_rows"] = [c["value"] for c in details["classes"] if c["operation"] == kind]
    return found | {"runup_zone": details["runup_zone"][-1]}


def isopsophic(events):
    rating = r.isopsophic(timed(events, "PNLmax"))
    means = {f"mean_{when}": rating.details[f"{when}_mean_db"] for when in ("day", "night")}
    return {"n": rating.value, **means, **rating.details}


def tone_corrected(bands_hz, levels, tone_corrections=None):
    spectrum = Spectrum(bands_hz, levels)
    assert set(bands_hz) <= set(THIRDS_HZ)
    if tone_corrections is None:
        return r.weighted_level(spectrum, weighting="A").value
    return r.tone_corrected_a_level(spectrum).value


def interpreted(scale, value):
    if scale == "q":
        return r.q(LevelHistory.of([value])).label.removeprefix("zone ")
    return r.ni(at_noon(ALT=[value], effective_duration_s=[24 * HOUR])).label


def criterion(basic, time, district):
    where = {"time_of_day": time, "district": district, "basic_db": basic}
    assessed = r.lr(50, **where) if basic > 35 else r.nr_community(Spectrum([1000], [50]), **where)
    return assessed.details["criterion_db"]


def converted(value, source, target):
    return r.convert_aircraft_rating(value, source=INDEX_IDS[source], target=target).value


HANDBOOK = {
    "leq": lambda levels: r.leq(LevelHistory.of(levels)).value,
    "emean": lambda levels: r.leq(LevelHistory.of(levels)).value,
    "senel_threshold": lambda limit: r.senel(LevelHistory.of([90]), limit_db=limit).details[
        "threshold_db"
    ],
    "senel": lambda levels, dt, threshold: (
        r.senel(LevelHistory.of(levels, interval_s=dt), threshold_db=threshold).value
    ),
    "effective_duration": lambda levels, dt: r.senel(
        LevelHistory.of(levels, interval_s=dt)
    ).details["effective_duration_s"],
    "hnl": lambda levels, threshold: r.hnl(LevelHistory.of(levels), threshold_db=threshold).value,
    "hnl_events": lambda senels: r.hnl(at_noon(LAE=senels)).value,
    "cnr_community": community_cnr,
    "level_rank_standin": lambda octaves: r.level_rank(octaves).label,
    "repetitiveness_standin": lambda percent: r.cnr("c", on_time_percent=percent).details["steps"],
    "cnr_aircraft": aircraft_cnr,
    "cnr_group": lambda values: r.cnr_aircraft(at_noon(PNLmax=values, count=20)).value,
    "cnel_hourly": lambda **given: r.cnel(hourly(given["hourly"])).value,
    "ldn_hourly": lambda **given: r.ldn(hourly(given["hourly"])).value,
    "cnel_events": lambda events: r.cnel(timed(events, "LAE")).value,
    "cnel_counts": lambda mean_senel, **n: (
        r.cnel_from_counts(mean_senel, **{key[2:]: count for key, count in n.items()}).value
    ),
    "nef_class": lambda epnl, n_day, n_night: (
        r.nef(EventList.of(["12:00", "23:00"], EPNL=epnl, count=[n_day, n_night])).value
    ),
    "nef_total": lambda parts: r.nef(at_noon(EPNL=np.add(parts, 88))).value,
    "nef_events": lambda events: r.nef(timed(events, "EPNL")).value,
    "tnel": lambda epnls: r.tnel(at_noon(EPNL=epnls)).value,
    "ecpnl": lambda epnls, seconds: r.ecpnl(at_noon(EPNL=epnls), span_s=seconds).value,
    "wecpnl": lambda events, season_db: r.wecpnl(timed(events, "EPNL"), season_db=season_db).value,
    "sigma": lambda levels: r.npl(LevelHistory.of(levels)).details["sigma_db"],
    "npl": lambda levels: r.npl(LevelHistory.of(levels)).value,
    "npl_percentiles": lambda l10, l50, l90: r.npl_from_percentiles(l10, l50, l90).value,
    "tni": lambda l10, l90: r.tni_from_percentiles(l10, l90).value,
    "ldn": lambda blocks: (
        r.ldn(
            LevelHistory.of(
                [b[2] for b in blocks], times=[clock(b[0]) for b in blocks], interval_s=3 * HOUR
            )
        ).value
    ),
    "isopsophic": isopsophic,
    "q_index": lambda levels, durations, total: (
        r.q(LevelHistory.of(levels, interval_s=durations), span_s=total).value
    ),
    "q_percent": lambda levels, percents: r.q(LevelHistory.of(levels, interval_s=percents)).value,
    "interpret": interpreted,
    "tone_corrected_a_level": tone_corrected,
    "noisiness_index": lambda events, **rest: (
        r.ni(timed(events, "ALT", "effective_duration_s"), **rest).value
    ),
    "kosten": lambda events, span: r.kosten(timed(events, "LAmax")).value,
    "rating_level": lambda level, percent=100, **character: (
        r.lr(level, on_time_percent=percent, **character).value
    ),
    "noise_criterion": criterion,
    "lr_response": lambda rating, criterion: r.lr(rating, basic_db=criterion).label,
    "nni": lambda pnl_max, n: r.nni(at_noon(PNLmax=pnl_max), heard=n).value,
    "isopsophic_from_cnr": lambda cnr: converted(cnr, "cnr", "isopsophic"),
    "convert": converted,
}


def examples(shared, name):
    document = json.loads((shared / "methods/examples" / name).read_text(encoding="utf-8"))
    return [case for cases in document.values() if isinstance(cases, list) for case in cases]


def matches(found, expected, tolerance):
    if isinstance(expected, dict):
        return all(matches(found[key], value, tolerance) for key, value in expected.items())
    if isinstance(expected, str | bool):
        return found == expected
    return found == pytest.approx(expected, abs=tolerance + 1e-9, rel=0)


@pytest.mark.parametrize("quantity", HANDBOOK)
def test_the_handbook(shared, quantity):
    cases = [c for c in examples(shared, "community-ratings.json") if c["quantity"] == quantity]
    usable = [case for case in cases if case["status"] != "unverifiable"]
    assert usable
    for case in usable:
        found = HANDBOOK[quantity](**case["inputs"])
        assert matches(found, case["expected"], case["tolerance"]), (case["id"], found)


def test_no_case_of_the_handbook_is_left_out(shared):
    quantities = {case["quantity"] for case in examples(shared, "community-ratings.json")}
    assert quantities == HANDBOOK.keys() | OF_A_SPECTRUM


def test_the_handbooks_nr_assessment():
    octaves_hz = [31.5, 63, 125, 250, 500, 1000, 2000, 4000, 8000]
    spectrum = Spectrum(octaves_hz, [60, 63, 68, 61, 55, 51, 52, 45, 40])
    rating = r.nr_community(
        spectrum,
        tonal=True,
        impulsive=True,
        on_time_percent=10,
        time_of_day="evening",
        district="urban",
    )
    assert rating.value == pytest.approx(54.68, abs=0.01)
    assert (rating.details["curve"], rating.details["governing_band_hz"]) == ("NR-55", 2000)
    assert (rating.details["excess_db"], rating.label) == (15, "strong")


def averaged(levels_db, durations_min=None, durations_h=None, start_hour=0):
    seconds = np.multiply(durations_min, 60) if durations_min else np.multiply(durations_h, HOUR)
    history = LevelHistory.of(levels_db, interval_s=seconds, start=clock(start_hour))
    level_db = r.leq(history).value
    return {"leq_db": level_db, "leq24_db": level_db, "ldn_db": r.ldn(history).value}


def from_histogram(percent_by_class_from_top, lower_edges_db, N):
    shares = [*percent_by_class_from_top, 100 - sum(percent_by_class_from_top)]
    history = LevelHistory.of({"LAF": [*lower_edges_db, 0]}, interval_s=shares)
    return {"L30_db": r.ln(history, N).value}


def allowed(level_dba=None, levels_dba=()):
    if levels_dba:
        return {f"hours_at_{level}": r.allowed_time(level, rule="osha-hc") for level in levels_dba}
    rules = {"osha_h": "osha-pel", "niosh_1972_line_a_h": "niosh-1972-a", "niosh_rel_h": "niosh"}
    return {key: r.allowed_time(level_dba, rule=rule) for key, rule in rules.items()}


def doses(levels_dba, hours):
    shift = LevelHistory.of(levels_dba, interval_s=np.multiply(hours, HOUR))
    found = {"lex_8h_db": r.dose(shift, rule="lex").value}
    for prefix, rule in {"": "osha-hc", "osha_pel_": "osha-pel", "niosh_": "niosh"}.items():
        rating = r.dose(shift, rule=rule)
        found[f"{prefix}dose_percent"] = rating.details["dose_percent"]
        found[f"{prefix}twa_db"] = rating.value
    return found


def peak_values(pressures_pa):
    rating = r.dose(LevelHistory.of({"LAeq": [80], "LCpeak": [100]}), rule="lex")
    limits = [row["limit_db"] for row in rating.details["criteria"] if "peak" in row["criterion"]]
    assert limits == pytest.approx(20 * np.log10(np.divide(pressures_pa, 20e-6)), abs=0.1)
    return {f"db_at_{pa}_pa": limit for pa, limit in zip(pressures_pa, limits, strict=True)}


def without_residual(**levels):
    rating = r.residual_correction(**levels)
    return {"level_db": rating.value, "correction_allowed": rating.details["corrected"]}


def over_background(ambient_db, residual_db, on_time_min, reference_min, tonal_db, **rest):
    rating = r.bs4142(
        ambient_db,
        background_db=rest["background_la90_db"],
        residual_db=residual_db,
        on_time_percent=100 * on_time_min / reference_min,
        tonal_db=tonal_db,
        intermittent=rest["intermittency_db"] == 3,
    )
    return {
        "excess_db": rating.value,
        "rating_db": rating.details["rating_level_db"],
        **rating.details,
    }


TEXTBOOK = {
    "leq": averaged,
    "ln_from_histogram": from_histogram,
    "allowed_time": allowed,
    "dose": doses,
    "action_level": lambda hours: {f"level_{h}_h": r.action_level(h * HOUR) for h in hours},
    "lex_8h": lambda laeq_db, hours: doses([laeq_db], [hours]),
    "peak_level": peak_values,
    "lex_weekly": lambda daily_lex_db: {"lex_w_db": r.lex_weekly(daily_lex_db).value},
    "lden": lambda **levels: {"lden_db": r.combine_periods([*levels.values()]).value},
    "ldn": lambda **levels: {"ldn_db": r.combine_periods([*levels.values()]).value},
    "residual_correction": without_residual,
    "residual_from_percentiles": lambda l50, l90: {
        "leq_db": r.residual_from_percentiles(l50, l90_db=l90).value
    },
    "bs4142": over_background,
}


@pytest.mark.parametrize("method", TEXTBOOK)
def test_the_textbook_and_the_regulations(shared, method):
    cases = [case for case in examples(shared, "environmental.json") if case["method"] == method]
    assert cases
    for case in cases:
        found = TEXTBOOK[method](**case["inputs"])
        for check in case["checks"]:
            sources = (check.get(key) for key in ("printed", "reference", "recomputed"))
            expected = next(value for value in sources if value is not None)
            assert matches(found[check["quantity"]], expected, check["tolerance"]), (
                case["id"],
                check,
            )


@pytest.mark.parametrize("flights", [1, 10, 300])
def test_the_conversions_follow_from_the_ratings_themselves(flights):
    events = at_noon(EPNL=[110], PNLmax=110, LAmax=97, LAE=107, count=flights)
    for name in ("isopsophic", "ldn", "cnel", "ni", "wecpnl", "nni", "kosten"):
        estimate = r.convert_aircraft_rating(r.nef(events).value, source="nef", target=name)
        assert estimate.value == pytest.approx(getattr(r, name)(events).value, abs=0.01)
        assert estimate.warnings[0].startswith("Approximate")
        assert any("outside CNR 95 to 120" in w for w in estimate.warnings) == (flights == 300)


def test_the_steps_for_time_follow_equal_energy():
    for step, percent in enumerate([56, 18, 6, 1.8, 0.6, 0.2]):
        assert duration_correction_db(percent) == -5 * step
        assert duration_correction_db(percent - 0.01) == -5 * (step + 1)
        assert energy_sum([0], percent / 100) == pytest.approx(-5 * step - 2.5, abs=0.6)
