"""As much of the standard job as each peer offers. Run by `benchmarks.peers`, in their Pythons."""

import sys
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from importlib.metadata import version
from pathlib import Path


def phonometry(path: str) -> None:
    """Every default metric but LZpeak, and thirds, for the whole file."""
    import phonometry as peer
    import soundfile

    samples, rate = soundfile.read(path)
    a_weighted = peer.weighting_filter(samples, rate, "A")
    for weighted in (a_weighted, peer.weighting_filter(samples, rate, "C"), samples):
        peer.leq(weighted)
    for mode in ("fast", "slow", "impulse"):
        peer.time_weighting(a_weighted, rate, mode).max()
    peer.ln_levels(a_weighted, rate)
    peer.lc_peak(samples, rate)
    peer.octave_filter(samples, rate, fraction=3, limits=[20, 20000])


def soundlevelmeter(path: str) -> None:
    """The default metrics but peaks and percentiles, and thirds, logged every second."""
    from slm.app.__main__ import main

    metrics = ["LAeq", "LCeq", "LZeq", "LAE", "LAFmax", "LAFmin", "LASmax", "LAImax"]
    metrics = [f"{name}{span}" for name in metrics for span in ("", "_dt")]
    metrics += ["LZeq:bands:1/3:20-20000", "LZeq_dt:bands:1/3:20-20000"]
    options = ["--fs-db", "120", "--output", f"{path}.out"]
    sys.argv = ["slm", "--file", path, *options, "--measure", *metrics]
    main()


def pyfar(path: str) -> None:
    """LAeq, LCeq, LZeq and thirds, for the whole file."""
    import pyfar as peer

    signal, filters = peer.io.read_audio(path), peer.dsp.filter
    weighted = [filters.frequency_weighting_filter(signal, weighting) for weighting in "AC"]
    for each in (signal, *weighted, filters.fractional_octave_bands(signal, 3)):
        peer.dsp.rms(each)


def _cpu_seconds(job: Callable[[str], None], path: str) -> float:
    began = time.process_time()
    with Path(f"{path}.txt").open("w") as sink, redirect_stdout(sink):
        job(path)
    return time.process_time() - began


if __name__ == "__main__":
    name, path = sys.argv[1:]
    print(version(name), min(_cpu_seconds(globals()[name], path) for _ in range(2)))
