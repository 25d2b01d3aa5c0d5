"""`slm verify` at 48 kHz, as a whole process, against the SciPy baseline on one minute of audio."""

from benchmarks.common import SLM, baseline_seconds, process_usage, report, scratch, write_noise


def main() -> None:
    """Print the ratios of CPU time."""
    with scratch() as folder:
        minute = write_noise(folder / "minute.wav", 60)
        baseline_s = baseline_seconds(minute)
        process_usage([*SLM, "measure", minute, "--bands", 3])  # compiles the kernels
        for name, arguments in {
            "slm verify": [],
            "slm verify --report": ["--report", folder / "report.html"],
            "slm verify --bands 24": ["--bands", 24],
        }.items():
            cpu_s = process_usage([*SLM, "verify", *arguments]).cpu_s
            report(f"{name}, in baseline minutes", cpu_s / baseline_s, at_most=20)


if __name__ == "__main__":
    main()
