"""The live meter's memory over a simulated week: `python -m benchmarks.live_week [DAYS]`.

Every second is measured, logged and watched, and a screen and a page are made for each block. To
save time the rate is 8 kHz and the blocks are long. The device drifts, and overflows every hour.
"""

import sys
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from benchmarks.common import report, scratch
from slm.cli.live_options import parse_limit
from slm.io.csv_log import LogRows
from slm.live.logs import Logs
from slm.live.measurement import Measurement, Plan
from slm.live.monitor import Watchlist
from slm.live.session import Session
from slm.live.snapshot import Snapshots
from slm.live.timekeeper import Gap
from slm.meter.calibration import Calibration
from slm.meter.settings import Settings, Setup
from slm.views.live.page import Messages
from slm.views.live.screen import Screen

RATE, BLOCK_S, DRIFT = 8000, 30, 50e-6


def resident_mb() -> float:
    """Return the memory that this process holds now (on Linux)."""
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmRSS:")[2].split()[0]) * 1024 / 1e6


def main(days: float) -> None:
    """Compare the memory at the end with that a seventh of the way in."""
    settings = Settings.of(bands=3, interval_s=1)
    setup = Setup(RATE, settings, Calibration(130.0, "option"))
    plan = Plan(watchlist=Watchlist(limits=(parse_limit("LAeq,1min>90", 3),), dose_rules=("lex",)))
    session = Session(SimpleNamespace(name="simulated", channel=1, sample_rate=RATE), setup, plan)
    session.measurement = measurement = Measurement(setup, session.result().start, plan)
    snapshots, screen, messages = Snapshots(session), Screen(), Messages()
    generator, used_mb = np.random.default_rng(0), []
    noise = generator.standard_normal(BLOCK_S * RATE)
    with (
        scratch() as folder,
        closing(Logs(folder / "log.csv", settings, overwrite=False, daily=True)) as logs,
    ):
        plan.on_intervals.append(lambda rows: logs.write(LogRows(rows, "simulated", 1, "dB SPL")))
        plan.on_notice.append(logs.note)
        for second in range(0, round(days * 86_400), BLOCK_S):
            if second % 3600 == 0:
                measurement.take(Gap(RATE // 3, "simulated"), DRIFT * second)
            measurement.take(noise * 10 ** generator.uniform(-5, -1), DRIFT * second)
            snapshot = snapshots.take()
            screen.lines(snapshot, 80, 24), messages.of(snapshot)
            if second % 600 == 0:
                used_mb.append(resident_mb())
    early, late = (np.median(part) for part in np.array_split(used_mb, 7)[::6])
    report(f"MB in the first seventh of {days:g} days", early)
    report("memory in the last seventh, relative to that", late / early, at_most=1.05)


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 7)
