"""Real meters' files, against the values that their origins or separate calculations give."""

import numpy as np
import pytest

import slm
from slm import InputError
from slm.survey.table_evidence import read_evidence
from tests.tables.files import only

DAYS = ("leq", "lday", "levening", "lnight", "lden")
SPREAD = ("leq", "l10", "l50", "l90")
LARSON_DAVIS = "larson-davis/821SE 40126-241223000-093604_Time History.csv"
XL2_2016 = "logs/xl2-2016/2016-06-28_SLM_002_{}.txt"


@pytest.mark.parametrize(
    ("name", "ratings", "expected", "options"),
    [
        ("noisemonitor/test_data_laeq1m.csv", DAYS, (50.76, 51.75, 50.08, 49.23, 56.10), {}),
        ("noisemonitor/test_data_freq.csv", ["leq"], [55.68], {"level_column": "800"}),
        ("pycoustic/UA1_py.csv", DAYS, (66.68, 68.09, 66.55, 62.30, 70.52), {}),
        ("pycoustic/UA2_py.csv", DAYS, (56.78, 58.17, 56.43, 52.79, 60.77), {}),
        ("nsrt/sentry_example.csv", SPREAD, (75.78, 79.25, 72.15, 63.54), {}),
        (LARSON_DAVIS, ["leq"], [62.75], {}),
        ("cirrus/det_global_1000ms_comma_1dec.csv", ["leq"], [35.44], {}),
        ("cirrus/det_global_0250ms_semicolon_2dec.csv", ["leq"], [35.42], {}),
        (
            "openoise/exampleHourlyData.csv",
            DAYS[1:],
            (69.77, 66.34, 57.61, 69.34),
            {"periods": "6,20,22"},
        ),
        ("openoise/PTFA.csv", SPREAD, (45.74, 47.20, 44.40, 43.10), {}),
        ("openoise/dataset_impulsive2.csv", ["leq"], [70.02], {}),
        ("noisecapture/track_umik.zip", ["leq"], [60.89], {}),
    ],
)
def test_ratings(reference, name, ratings, expected, options):
    found = slm.rate(reference / "logs" / name, ratings, **options)
    assert [found[rating].value for rating in ratings] == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize(
    ("name", "maxima"),
    [
        ("nsrt/sentry_example.csv", {"LAmax": 92.95}),
        (LARSON_DAVIS, {"LCpeak": 87.9}),
        ("openoise/dataset_impulsive2.csv", {"LAFmax": 97.2, "LAImax": 102.5}),
    ],
)
def test_maxima(reference, name, maxima):
    levels = only(reference / "logs" / name).history.levels
    assert {name: np.nanmax(levels[name]) for name in maxima} == pytest.approx(maxima, abs=0.1)


def test_larson_davis_has_other_weightings_and_weighted_bands(reference):
    path = reference / "logs" / LARSON_DAVIS
    assert slm.rate(path, "leq", level_column="LCeq")["leq"].value == pytest.approx(69.43, abs=0.1)
    with pytest.raises(InputError, match="A-weighted"):
        slm.rate(path, "nc")
    unweighted = slm.rate(path, "c-level", band_weighting="A")["c-level"]
    assert unweighted.value == pytest.approx(69.43, abs=0.2)


def test_bands(reference):
    spectrum = only(reference / "logs/noisemonitor/test_data_freq.csv").spectrum
    assert spectrum.levels_at([800]) == pytest.approx([55.68], abs=0.1)
    overall = only(reference / "logs/cirrus/overall_third_zac_comma_1dec.csv").spectrum
    assert (overall.frequencies_hz.size, overall.levels_db[0]) == (36, 45.4)
    thirds = slm.rate(reference / "logs/cirrus/det_third_1000ms_comma_2dec.csv", "a-level")
    assert thirds["a-level"].value == pytest.approx(35.44, abs=0.15)


def test_norsonic_measurements_stay_apart(reference):
    path = reference / "logs/norsonic/nor145-multiple-th.xlsx"
    measurements = read_evidence(path, {})
    assert len(measurements) == 21
    for first in (measurements[0], only(path, sheet=2)):
        assert slm.ratings.leq(first.history).value == pytest.approx(101.28, abs=0.1)
        assert first.history.levels["LAFmax"].max() == pytest.approx(104.43, abs=0.1)
        assert first.history.levels["LCpeak"].max() == pytest.approx(122.10, abs=0.1)
        assert first.spectrum.levels_at([1000]) == pytest.approx([85.76], abs=0.1)
        assert first.duration_s == 29.5


def test_xl2_minutes(reference):
    log, report = (
        only(reference / XL2_2016.format(k)).history for k in ("123_Log", "123_Rpt_Report")
    )
    minutes = np.split(log.levels["LAeq"], [60, 120, 180])
    assert list(map(slm.levels.energy_mean, minutes)) == pytest.approx(
        [30.81, 31.18, 32.52, 35.88], abs=0.01
    )
    assert report.levels["LAeq"].tolist() == [30.8, 31.2, 32.5, 35.7]
    assert (log.origin, report.duration_s.tolist()) == (report.origin, [60, 60, 60, 6])


def test_a_whole_xl2_folder_is_one_log(reference):
    log, last_minute = read_evidence(sorted((reference / "logs/xl2-2016").iterdir()), {})
    assert (len(log.history), log.spectrum.frequencies_hz.size) == (186, 36)
    assert last_minute.spectrum.levels_at([1000]) == [23.4]


@pytest.mark.parametrize(
    ("number", "bands", "meter_db"),
    [
        ("000", "3rd", (94.0, 94.0, 94.0)),
        ("001", "3rd", None),
        ("003", "3rd", (90.3, 92.1, 93.8)),
        ("005", "Oct", (36.4, 38.1, 40.0)),
    ],
)
def test_xl2_logs_add_up_to_the_meters_reports(reference, number, bands, meter_db):
    def read(kind):
        return only(reference / f"xl2/2026-02-06_SLM_{number}_{kind}.txt")

    log, report = read("123_Log"), read("123_Report")
    assert (log.start, log.duration_s) == (report.start, report.duration_s)
    assert log.start.utcoffset().total_seconds() == 3600
    names = ("LAeq", "LCeq", "LZeq")
    totals = meter_db or [report.history.levels[name][0] for name in names]
    means = [slm.levels.energy_mean(log.history.levels[name]) for name in names]
    assert means == pytest.approx(totals, abs=0.1)
    logged, reported = (read(f"RTA_{bands}_{kind}").spectrum for kind in ("Log", "Report"))
    np.testing.assert_allclose(logged.levels_db, reported.levels_db, atol=0.11)


def test_icao_tables(reference):
    history = slm.rate(reference / "epnl/etm_table_4-4_pnlt_history.csv", "epnl")
    assert history["epnl"].value == pytest.approx(92.619, abs=0.01)
    spectrum = slm.rate(reference / "epnl/etm_table_3-7_tone_correction.csv", "pnl,pnlt")
    assert spectrum["pnlt"].value - spectrum["pnl"].value == pytest.approx(2.0, abs=0.01)
