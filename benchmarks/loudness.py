"""Time-varying loudness: its speed against MoSQITo's, and its memory against the length of audio.

Usage: python -m benchmarks.loudness [PYTHON]
PYTHON is the interpreter of another environment, with `mosqito` and `matplotlib` installed.
"""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import soundfile

import slm
from benchmarks.common import RATE, SLM, cpu_seconds, process_usage, report, scratch, write_noise

PASCAL_DB = 93.9794
SECONDS = 10

_MOSQITO = """
import json, sys, time
import numpy as np
from mosqito.sq_metrics import loudness_zwtv
samples = np.load(sys.argv[1])
loudness_zwtv(samples[:4800], 48000, "free")
began = time.process_time()
sones = loudness_zwtv(samples, 48000, "free")[0]
print(json.dumps([time.process_time() - began, float(sones.max())]))
"""


def compare(python: str, folder: Path) -> None:
    """Rate the same samples, in pascals and in memory, with both programs."""
    samples, _ = soundfile.read(write_noise(folder / "short.wav", SECONDS))
    np.save(folder / "samples.npy", samples)

    def ours() -> float:
        rating = slm.ratings.zwicker_time(
            samples, sample_rate=RATE, full_scale_db=PASCAL_DB, trace=True
        )
        return rating.details["max_sone"]

    our_s = cpu_seconds(ours)
    command = [python, "-c", _MOSQITO, str(folder / "samples.npy")]
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    their_s, their_sone = json.loads(output.splitlines()[-1])
    report("time-varying loudness, ns a sample", 1e9 * our_s / samples.size)
    report("times as fast as MoSQITo", their_s / our_s, at_least=50)
    report("difference from MoSQITo in Nmax, %", 100 * abs(ours() / their_sone - 1), at_most=5)


def memory(folder: Path) -> None:
    """Compare the peak memory of `slm rate` for a minute and for half an hour."""
    options = ("--full-scale", PASCAL_DB, "--ratings", "zwicker-time", "--format", "json")
    minute, longer = (write_noise(folder / f"{length}.wav", length) for length in (60, 1800))
    _, short_mb, long_mb = (
        process_usage([*SLM, "rate", path, *options]).peak_mb for path in (minute, minute, longer)
    )
    report("peak memory for 1 minute, MB", short_mb)
    report("peak memory for 30 minutes over that for 1 minute", long_mb / short_mb, at_most=1.2)


if __name__ == "__main__":
    with scratch() as scratch_folder:
        if len(sys.argv) > 1:
            compare(sys.argv[1], scratch_folder)
        else:
            print("MoSQITo is left out: give the Python of an environment that has it.")
        memory(scratch_folder)
