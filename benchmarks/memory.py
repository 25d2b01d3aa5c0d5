"""Peak memory for ten hours against one minute: `python -m benchmarks.memory`.

It needs 5.3 GB of temporary space.
"""

from benchmarks.common import SLM, process_usage, report, scratch, write_noise


def main() -> None:
    """Measure both with thirds, logging every second."""
    with scratch() as folder:
        options = ["--bands", "3", "--interval", "1s", "--full-scale", "120", "--jobs", "1"]
        log = ["--log", folder / "log.csv", "--overwrite"]
        _, minute, ten_hours = (
            process_usage([*SLM, "measure", write_noise(folder / "a.wav", seconds), *options, *log])
            for seconds in (1, 60, 36_000)
        )
    report("Peak memory for ten hours, MB", ten_hours.peak_mb, at_most=300)
    report("  against one minute", ten_hours.peak_mb / minute.peak_mb, at_most=1.15)


if __name__ == "__main__":
    main()
