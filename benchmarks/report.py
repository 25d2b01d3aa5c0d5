"""The report of a month of one-second rows: `python -m benchmarks.report`."""

import sys

import numpy as np
import pandas as pd

from benchmarks.common import SLM, process_usage, report, scratch


def main() -> None:
    """Compare whole processes: the report against slm rate plus matplotlib's start-up."""
    with scratch() as folder:
        log, page = folder / "month.csv", folder / "month.html"
        starts = pd.date_range("2026-05-01", periods=30 * 86_400, freq="s")
        levels = np.random.default_rng(0).normal(55, 8, starts.size).round(1)
        pd.DataFrame({"start": starts, "LAeq": levels}).to_csv(log, index=False)
        commands = (
            [*SLM, "rate", log],
            [sys.executable, "-c", "import matplotlib.figure"],
            [*SLM, "report", log, "-o", page, "--overwrite"],
        )
        rate_s, start_s, report_s = (
            min(process_usage(c).cpu_s for _ in range(2)) for c in commands
        )
        report("Size of the page, MB", page.stat().st_size / 1e6, at_most=3)
    report(
        "Its time, less matplotlib's start, against slm rate",
        (report_s - start_s) / rate_s,
        at_most=3,
    )


if __name__ == "__main__":
    main()
