import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slm.live.timekeeper import Gap, Timekeeper
from tests.live.simulated import BLOCK, RATE, timed


def ones(seconds, at=0.0):
    return timed(np.ones(round(seconds * RATE)), at)


def place(blocks, keeper=None):
    """Return the gaps as (start, length) in seconds. No audio may go missing on the way."""
    keeper, gaps, position, audio = keeper or Timekeeper(RATE), [], 0, 0
    for item in [*(item for block in blocks for item in keeper.add(block)), *keeper.release()]:
        if isinstance(item, Gap):
            gaps.append((position / RATE, item.frames / RATE))
        else:
            audio += item.size
        position += item.frames if isinstance(item, Gap) else item.size
    assert audio == sum(block.samples.size for block in blocks)
    return gaps


def stalled(blocks, at, seconds):
    """Hold delivery up, then let the backlog come at a hundred times the pace."""
    return [
        block._replace(arrived=max(block.arrived, at + seconds + (block.arrived - at) / 100))
        if block.arrived > at
        else block
        for block in blocks
    ]


@pytest.mark.parametrize("lost_s", [0.12, 0.5, 2.3])
def test_loss_without_a_flag_is_found_by_the_clock(lost_s):
    assert place(ones(3) + ones(3, at=3 + lost_s)) == [pytest.approx((3, lost_s), abs=1e-3)]


@pytest.mark.parametrize("lost_s", [0.0, 0.01, 0.5])
def test_an_overflow_is_a_gap_however_short(lost_s):
    first, *rest = ones(3, at=3 + lost_s)
    gaps = place([*ones(3), first._replace(overflow=True), *rest])
    assert gaps == [pytest.approx((3, lost_s), abs=1e-3)]


def test_a_flag_on_the_very_first_block_is_no_gap():
    first, *rest = ones(2)
    assert place([first._replace(overflow=True), *rest]) == []


def test_what_the_queue_dropped_is_a_gap_of_exactly_that_length():
    first, *rest = ones(2, at=2.06)
    assert place([*ones(2), first._replace(dropped=3 * BLOCK), *rest]) == [(2, 0.06)]


@given(st.lists(st.tuples(st.floats(1, 8), st.floats(0, 1.9)), max_size=3))
def test_audio_that_is_only_late_is_never_a_gap(stalls):
    blocks = ones(16)
    for at, seconds in stalls:
        blocks = stalled(blocks, at, seconds)
    assert place(blocks) == []


def test_of_a_stall_only_the_part_that_never_comes_is_a_gap():
    gaps = place(stalled(ones(3) + ones(6, at=5.3), at=3, seconds=5))
    assert gaps == [pytest.approx((3, 2.3), abs=1e-3)]


def test_a_driver_that_delivers_in_bursts_has_its_loss_found_and_no_other():
    blocks = ones(5) + ones(5, at=6)
    gaps = place([b._replace(arrived=np.ceil(b.arrived / 0.25 - 1e-9) * 0.25) for b in blocks])
    assert [length for _, length in gaps] == [pytest.approx(1, abs=0.02)]


@pytest.mark.parametrize("ppm", [-1000, 100, 1000])
def test_drift_is_told_apart_from_loss(ppm):
    jitter = np.random.default_rng(0).exponential(0.004, 15_000)
    blocks = [
        block._replace(arrived=block.arrived * (1 + ppm * 1e-6) + late)
        for block, late in zip(ones(250) + ones(50, at=250.4), jitter, strict=True)
    ]
    keeper = Timekeeper(RATE)
    assert place(blocks, keeper) == [pytest.approx((250, 0.4), abs=0.02)]
    assert keeper.drift_s == pytest.approx(300 * ppm * 1e-6, abs=0.005)


def test_time_without_a_device_passes_as_it_goes_and_adds_up():
    keeper = Timekeeper(RATE)
    place(ones(2), keeper)
    passed_s = sum(gap.frames for now in range(4, 60) for gap in keeper.wait(now)) / RATE
    assert passed_s == pytest.approx(57, abs=1)
    [(_, rest_s)] = place(ones(2, at=59.25), keeper)
    assert passed_s + rest_s == pytest.approx(57.25, abs=1e-3)
