"""How audio is cut into blocks, intervals or gaps never changes what is measured."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slm
from slm.levels import energy_mean
from tests.support import FULL_SCALE_DB, ONE_PASCAL_DB, RATE, noise, tone

EVERY_KIND = "LAeq LBE LCpeak LZcrest LDFmax LAFmin LASmax LAImax LAIeq LAF90 LAFT3eq LZS LZpeak"


def measured(blocks, rate, interval_s):
    meter = slm.Meter(
        rate, metrics=EVERY_KIND, bands=3, band_metrics="LZeq LAFmax LZF50", interval_s=interval_s
    )
    taken = []
    for number, block in enumerate(blocks):
        meter.process(block)
        if number % 2:
            taken.append(meter.take_intervals())
    result = meter.result()
    return result, slm.Intervals.join([*taken, result.intervals])


@settings(max_examples=15)
@given(
    st.lists(st.integers(0, 50_000), max_size=8),
    st.lists(st.integers(0, 30), max_size=8),
    st.sampled_from([16000, 22050]),
    st.sampled_from([0.01, 0.125, 1.0]),
)
def test_any_split_into_blocks_gives_the_same_result(cuts, slivers, rate, interval_s):
    samples = noise(50_000 / rate, rate) * np.linspace(1, 0.01, 50_000) + 0.02
    samples[[9000, 31_000]] = 1.0, np.nan
    cuts = np.sort([*cuts, *(20_000 + np.cumsum(slivers, dtype=int))]).astype(int)
    whole, whole_rows = measured([samples], rate, interval_s)
    split, split_rows = measured(np.split(samples, cuts), rate, interval_s)
    for name in whole.levels:
        np.testing.assert_allclose(split.levels[name], whole.levels[name], atol=1e-7, err_msg=name)
    for name, column in whole_rows.columns().items():
        np.testing.assert_allclose(split_rows.columns()[name], column, atol=1e-6, err_msg=name)
    assert split_rows.overload.tolist() == whole_rows.overload.tolist()
    assert split_rows.flag_texts() == whole_rows.flag_texts()


def test_asking_for_a_result_does_not_disturb_the_measurement():
    samples, meter = noise(3), slm.Meter(RATE, metrics=EVERY_KIND)
    for block in np.array_split(samples, 7):
        meter.process(block)
        meter.result()
    expected = slm.measure(samples, sample_rate=RATE, metrics=EVERY_KIND)
    assert meter.result().levels == pytest.approx(expected.levels, abs=1e-7)


def test_a_caller_may_reuse_its_buffer():
    meter, buffer = slm.Meter(RATE, full_scale_db=FULL_SCALE_DB), np.empty(480)
    for block in tone().reshape(-1, 480):
        buffer[:] = block
        meter.process(buffer)
        buffer[:] = 0
    assert meter.result().levels["LAeq"] == pytest.approx(ONE_PASCAL_DB, abs=0.01)


@pytest.mark.parametrize(("interval_s", "rows"), [(1.0, 3600), (0.125, 28_800)])
def test_an_hour_of_intervals_neither_drifts_nor_loses_energy(interval_s, rows):
    meter, block = slm.Meter(44100, metrics="LAeq", interval_s=interval_s), noise(7.3, 44100)
    for start in range(0, 3600 * 44100, block.size):
        meter.process(block[: 3600 * 44100 - start])
    result = meter.result()
    table = result.intervals
    assert len(table) == rows
    np.testing.assert_allclose(table.offset_s, np.arange(rows) * interval_s, atol=1 / 44100)
    merged = energy_mean(table.levels["LAeq"], table.duration_s)
    assert merged == pytest.approx(result.levels["LAeq"], abs=1e-9)


def test_intervals_merge_to_the_total_and_the_last_states_its_length():
    result = slm.measure(noise(2.345), sample_rate=RATE, bands=3, interval_s=0.01)
    table = result.intervals
    assert table.duration_s[-1] == pytest.approx(0.005)
    assert table.duration_s.sum() == pytest.approx(2.345)
    for name in ("LAFmax", "LCpeak", "LAImax"):
        assert table.levels[name].max() == pytest.approx(result.levels[name], abs=1e-9)
    by_band = [energy_mean(column, table.duration_s) for column in table.bands["LZeq"].T]
    np.testing.assert_allclose(by_band, result.bands["LZeq"], atol=1e-9)


def test_a_gap_is_neither_silence_nor_time():
    meter = slm.Meter(RATE, full_scale_db=FULL_SCALE_DB, interval_s=1.0)
    meter.process(tone(seconds=1.5))
    meter.skip(2 * RATE)
    meter.process(tone(seconds=1.5))
    result = meter.result()
    assert result.levels["LAeq"] == pytest.approx(ONE_PASCAL_DB, abs=0.01)
    assert (result.duration_s, result.coverage, result.flags) == (3.0, 0.6, ("gap",))
    assert result.intervals.offset_s.tolist() == [0, 1, 3.5, 4]
    assert result.intervals.flag_texts() == ["", "gap", "gap", ""]
