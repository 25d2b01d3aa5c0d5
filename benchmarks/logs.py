"""Lden from a log of one-second rows, file to value: `python -m benchmarks.logs [PYTHON]`.

PYTHON is the interpreter of another environment, with `noisemonitor` installed.
"""

import sys
from functools import partial

import pandas as pd

import slm
from benchmarks.common import cpu_seconds, process_usage, report, scratch, write_log

_NOISEMONITOR = """
import sys, time, noisemonitor
began = time.perf_counter()  # its work is in child processes
log = noisemonitor.load(sys.argv[1], datetimeindex=0, valueindexes=1)
noisemonitor.summary.lden(log)
print(time.perf_counter() - began)
"""


def main() -> None:
    """Print each ratio of CPU time beside its target."""
    lden = partial(slm.rate, ratings="lden", tz="Europe/Berlin")
    with scratch() as folder:
        month, short = (write_log(folder / f"{days}.csv", days) for days in (30, 3))
        month_s = cpu_seconds(partial(lden, month))
        pandas_s = cpu_seconds(partial(pd.read_csv, month, parse_dates=["start"]))
        report("Lden of 30 days / pandas.read_csv", month_s / pandas_s, at_most=2)
        report("30 days / 3 days", month_s / cpu_seconds(partial(lden, short)), at_most=11)
        for python in sys.argv[1:]:
            peer = process_usage([python, "-I", "-c", _NOISEMONITOR, month])
            report("30 days / noisemonitor", month_s / float(peer.output.split()[-1]), at_most=1)


if __name__ == "__main__":
    main()
