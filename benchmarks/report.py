"""The report of a month of one-second rows: `python -m benchmarks.report`."""

import sys

from benchmarks.common import SLM, process_usage, report, scratch, write_log


def main() -> None:
    """Compare whole processes: the report against slm rate plus matplotlib's start-up."""
    with scratch() as folder:
        log, page = write_log(folder / "month.csv", 30), folder / "month.html"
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
