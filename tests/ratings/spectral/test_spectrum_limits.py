"""Editions, ends of scales, missing bands and bad arguments."""

import dataclasses
import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slm import InputError, UsageError, ratings
from slm.ratings.entry import Need
from slm.ratings.spectral import noisiness, rooms
from slm.ratings.spectral.entries import ENTRIES
from slm.ratings.spectral.flyover import slow_from_averages
from slm.ratings.spectrum import Spectrum, SpectrumHistory, centres

THIRDS = centres(12.5, 20_000, fraction=3)
OCTAVES = centres(16, 8000, fraction=1)
AIRCRAFT = noisiness.THIRDS_HZ
OFFICE = Spectrum(OCTAVES[2:], [63, 61, 60, 62, 60, 55, 45, 40])
DEFAULTS = {option.name: option.default for entry in ENTRIES for option in entry.options}


def flat(level_db, bands=THIRDS, **changed):
    return Spectrum(bands, [changed.get(f"at_{hz:g}", level_db) for hz in bands])


def history_of(levels_db, step_s=0.5):
    times_s = step_s * np.arange(len(levels_db))
    return SpectrumHistory(times_s, AIRCRAFT, np.outer(levels_db, np.ones(24)))


@pytest.mark.parametrize(
    ("rate", "level_db", "label"),
    [
        (ratings.nc, 95, "above NC-70"),
        (ratings.nc, 0, "below NC-15"),
        (lambda spectrum: ratings.nc(spectrum, edition="1957"), 95, "above NC-65"),
        (ratings.pnc, 95, "above PNC-65"),
        (ratings.pnc, 0, "below PNC-15"),
        (ratings.nr, 150, "above NR-130"),
        (ratings.nr, -20, "below NR-0"),
    ],
)
def test_a_spectrum_off_the_curves_is_not_clamped(rate, level_db, label):
    rating = rate(flat(level_db, OCTAVES))
    assert (rating.value, rating.label, rating.details["governing_band_hz"]) == (None, label, None)


@pytest.mark.parametrize("name", ["nc_1957", "pnc", "nr"])
def test_a_spectrum_on_a_curve_gets_its_number(name):
    rate = {"nc_1957": lambda s: ratings.nc(s, edition="1957"), "pnc": ratings.pnc}
    family = rooms.curves(name)
    for number, levels in zip(family.numbers, family.levels_db, strict=True):
        rating = rate.get(name, ratings.nr)(Spectrum(family.octaves_hz, levels.round(3)))
        assert (rating.value, rating.label) == (number, f"{family.symbol}-{number:g}")


def test_curves_that_coincide_give_the_lowest():
    assert ratings.nc(flat(20, OCTAVES, at_16=90)).label == "NC-60"


def test_thirds_are_summed_to_octaves():
    assert ratings.nr(flat(50)).value == pytest.approx((50 + 10 * np.log10(3) + 8) / 1.03)


def test_a_missing_octave_is_flagged():
    assert "no octave at 31.5 Hz" in ratings.pnc(OFFICE).warnings[0]


def test_rc_names_hiss_and_flags_the_end_of_its_curves():
    hissing = ratings.rc(Spectrum(OCTAVES, [60, 60, 55, 50, 45, 40, 35, 30, 39, 20]))
    assert (hissing.label, hissing.details["tag"], hissing.warnings) == ("RC-35(HF)", "H", ())
    loud = ratings.rc(flat(70, OCTAVES))
    assert (loud.value, "beyond" in loud.warnings[0]) == (70, True)


def test_a_room_is_compared_with_its_criteria():
    on_nc_35 = Spectrum(OCTAVES[2:], [60, 52, 45, 39, 35, 33, 32, 32])
    offices = ratings.nc(on_nc_35, room="Office").details["criteria"]
    assert [(use["highest"], use["met"]) for use in offices] == [
        (30, False),
        (35, True),
        (40, True),
    ]
    assert "sleeping area) (up to NC-35): met" in ratings.nc(on_nc_35, room="bedroom").meaning
    assert "Restaurant" in ratings.nc(on_nc_35).details["suits"]
    assert "Library" not in ratings.nc(on_nc_35).details["suits"]
    assert "cannot be judged" in ratings.pnc(flat(95, OCTAVES), room="no speech").meaning
    with pytest.raises(UsageError, match="Did you mean library"):
        ratings.nc(on_nc_35, room="libary")


@pytest.mark.parametrize(
    "rate", [ratings.zwicker, ratings.pnlt, ratings.anl_estimate, ratings.tones]
)
def test_octaves_are_never_split(rate):
    with pytest.raises(InputError, match="needs one-third-octave bands"):
        rate(OFFICE)


@pytest.mark.parametrize(
    "name", ["zwicker", "pnl", "pnlt", "anl_estimate", "ai", "sil", "psil", "rc"]
)
def test_a_missing_band_is_named(name):
    with pytest.raises(InputError, match="no level at 1250 Hz"):
        getattr(ratings, name)(flat(60, THIRDS[THIRDS != 1250]))


@pytest.mark.parametrize("name", ["weighted_level", "mark6", "mark7", "tones"])
def test_a_hole_is_flagged_where_every_band_given_is_used(name):
    warnings = getattr(ratings, name)(flat(60, THIRDS[THIRDS != 1250])).warnings
    assert any("no level at 1250 Hz" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("name", "level_db", "words"),
    [
        ("zwicker", 125, "above 120 dB"),
        ("mark6", 125, "extrapolated"),
        ("mark7", 145, "above 140 dB"),
        ("pnl", 155, "above 150 dB"),
        ("ai", 100, "84 dB above threshold"),
    ],
)
def test_a_level_beyond_the_tables_is_rated_and_flagged(name, level_db, words):
    rating = getattr(ratings, name)(flat(level_db))
    assert rating.value is not None
    assert any(words in warning for warning in rating.warnings)


def test_the_handbook_ignores_weak_tones():
    weak = flat(70, AIRCRAFT, at_1000=72.8)
    assert ratings.pnlt(weak).details["tone_band_hz"] == 1000
    assert ratings.pnlt(weak, edition="cr2376").details["tone_correction_db"] == 0


def test_a_tone_over_two_bands_can_be_allowed_for():
    shared = flat(70, AIRCRAFT, at_1000=80, at_1250=81)
    rating = ratings.pnlt(shared, shared_tones=True)
    assert rating.details["tone_correction_db"] == pytest.approx(11 / 3)


def test_a_history_gives_what_its_spectra_give_one_by_one():
    levels_db = np.random.default_rng(1).normal(65, 8, (1100, 24)).round(1)
    together = np.add(*noisiness.tone_corrected_levels(levels_db))
    apart = [ratings.pnlt(Spectrum(AIRCRAFT, row)).value for row in levels_db[::50]]
    assert together[::50] == pytest.approx(apart)


def test_epnl_says_what_is_wrong_with_an_event():
    def warnings(history):
        return " ".join(ratings.epnl(history).warnings)

    whole = [50, 70, 80, 80, 80, 70, 50]
    assert "Truncated" not in warnings(history_of(whole))
    assert "Truncated: at the start," in warnings(history_of(whole[2:]))
    assert "several events" in warnings(history_of(whole + [50] * 30 + whole))
    assert "about 1 s apart" in warnings(history_of(whole, step_s=1))
    gapped = SpectrumHistory([0, 0.5, 1, 5, 5.5, 6, 6.5], AIRCRAFT, history_of(whole).levels_db)
    assert "missing within the event" in warnings(gapped)
    assert ratings.epnl(gapped).value == ratings.epnl(history_of(whole)).value


def test_slow_levels_are_simulated_from_averages():
    slow = slow_from_averages(history_of([80, -np.inf, -np.inf, 80]))
    powers = [1, 0.60653, 0.60653**2, 0.60653**3 + 0.39347]
    assert slow.levels_db[:, 0] == pytest.approx(80 + 10 * np.log10(powers), abs=1e-4)
    assert "simulated" in slow.warnings[0]


def test_measured_speech_and_a_system_response_enter_the_articulation_index():
    bands = OCTAVES[4:9]
    noise, peaks = flat(50, bands), flat(59, bands)
    assert ratings.ai(noise, speech_peaks=peaks).value == pytest.approx(9 * 0.0333)
    boosted = ratings.ai(noise, speech_peaks=peaks, response=flat(6, bands))
    assert boosted.value == pytest.approx(15 * 0.0333)


def test_each_louder_voice_carries_twice_as_far():
    distances = [voice["distance_m"] for voice in ratings.sil(flat(67, OCTAVES)).details["voices"]]
    assert distances == pytest.approx(0.3048 * np.array([1, 2, 4, 8]), rel=0.01)


@pytest.mark.parametrize(
    ("value", "source", "target", "expected"),
    [
        (107, "pnl", "d-level", 100),
        (90, "mark6", "mark7", 82),
        (40, "nc", "mark6", 62),
        (15, "nc", "a-level", 15 + 12 - 5),
        (65, "nc", "a-level", 65 + 7 - 5),
        (15, "pnc", "a-level", 15 + 11 - 4),
        (120, "a-level", "nc", None),
    ],
)
def test_conversions_are_labelled(value, source, target, expected):
    rating = ratings.estimate_rating(value, source=source, target=target)
    assert rating.value == pytest.approx(expected, abs=0.5)
    assert "approximate conversion" in rating.warnings[0]


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda: ratings.pnl(flat(60), edition="1974"), UsageError),
        (lambda: ratings.nc(OFFICE, edition="2008"), UsageError),
        (lambda: ratings.zwicker(flat(60), field="far"), UsageError),
        (lambda: ratings.weighted_level(OFFICE, weighting="G"), UsageError),
        (lambda: ratings.ai(OFFICE, speech_level_db=float("nan")), UsageError),
        (lambda: ratings.estimate_rating(60, source="nc", target="pnl"), UsageError),
        (lambda: ratings.epnl_from_pnlt([]), InputError),
        (lambda: ratings.epnl_from_pnlt([80, float("nan")]), InputError),
        (lambda: ratings.epnl_from_pnlt([80, 90], durations_s=[1, 2, 3]), InputError),
        (lambda: ratings.epnl_from_pnlt([80, 90], durations_s=0), InputError),
        (lambda: ratings.pnlt(flat(60, at_500=-np.inf)), InputError),
    ],
)
def test_bad_arguments_are_refused(call, error):
    with pytest.raises(error):
        call()


@given(st.data(), st.sampled_from([THIRDS, OCTAVES]), st.booleans())
def test_any_spectrum_gives_strict_json_or_a_plain_refusal(data, bands, whole):
    if not whole:
        bands = data.draw(st.lists(st.sampled_from(list(bands)), min_size=1, unique=True))
    level = st.floats(-50, 250) | st.just(-np.inf) if data.draw(st.booleans()) else st.floats(0, 99)
    row = st.lists(level, min_size=len(bands), max_size=len(bands))
    rows = data.draw(st.lists(row, min_size=1, max_size=3))
    evidence = {
        Need.SPECTRUM: Spectrum(bands, rows[0], warnings=["A caveat."]),
        Need.SPECTRUM_HISTORY: SpectrumHistory(
            range(len(rows)), bands, rows, warnings=["A caveat."]
        ),
    }
    for entry in ENTRIES:
        if evidence.keys() & set(entry.needs):
            with suppress(InputError):
                rating = entry.compute(evidence, DEFAULTS)
                json.dumps(dataclasses.asdict(rating), allow_nan=False)
                assert rating.value is not None or rating.label, entry.id
                assert (rating.unit, "A caveat." in rating.warnings) == (entry.unit, True), entry.id
