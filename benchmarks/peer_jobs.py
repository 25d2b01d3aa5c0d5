"""As much of the standard job as each peer offers. Run by `benchmarks.peers`, in their Pythons."""

import sys
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from importlib.metadata import version
from pathlib import Path


def phonometry(path: str) -> None:
    """LAeq, LCpeak, Fast percentiles and thirds, for the whole file."""
    import phonometry as peer
    import soundfile

    samples, rate = soundfile.read(path)
    peer.laeq(samples, rate)
    peer.lc_peak(samples, rate)
    peer.ln_levels(samples, rate, weighting="A")
    peer.octave_filter(samples, rate, fraction=3, limits=[20, 20000])


def soundlevelmeter(path: str) -> None:
    """The broadband levels that it has, and thirds, logged every second."""
    from slm.app.__main__ import main

    metrics = ["LAeq_dt", "LCeq", "LZeq", "LAFmax", "LASmax", "LAImax"]
    options = ["--fs-db", "120", "--blocksize", "48000", "--output", f"{path}.out"]
    sys.argv = ["slm", "--file", path, *options, "--measure", *metrics, "LZeq:bands:1/3:20-20000"]
    main()


def pyfar(path: str) -> None:
    """Thirds alone."""
    import pyfar as peer

    bands = peer.dsp.filter.fractional_octave_bands(peer.io.read_audio(path), 3)
    peer.dsp.rms(bands)


def _cpu_seconds(job: Callable[[str], None], path: str) -> float:
    began = time.process_time()
    with Path(f"{path}.txt").open("w") as sink, redirect_stdout(sink):
        job(path)
    return time.process_time() - began


if __name__ == "__main__":
    name, path = sys.argv[1:]
    print(version(name), min(_cpu_seconds(globals()[name], path) for _ in range(2)))
