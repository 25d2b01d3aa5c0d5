"""The standard job against other Python meters, each in an environment of its own.

python3.13 -m venv pyfar && pyfar/bin/pip install pyfar numba soundfile   # and so on
python -m benchmarks.peers pyfar=pyfar/bin/python phonometry=... soundlevelmeter=...
"""

import sys
from pathlib import Path

from benchmarks.common import process_usage, report, scratch, write_noise
from benchmarks.speed import job_seconds

JOBS = Path(__file__).with_name("peer_jobs.py")


def main() -> None:
    """Time each peer that is named on two minutes of audio, warm and without its imports."""
    peers = dict(argument.split("=", 1) for argument in sys.argv[1:])
    if not peers:
        sys.exit(__doc__)
    with scratch() as folder:
        path, ratios = write_noise(folder / "noise.wav", 120), []
        for name, python in peers.items():
            version, seconds = process_usage([python, "-I", JOBS, name, path]).output.split()
            ratios.append(float(seconds) / job_seconds(path))
            report(f"Times as fast as {name} {version}", ratios[-1])
    report("Times as fast as the fastest", min(ratios), at_least=75)


if __name__ == "__main__":
    main()
