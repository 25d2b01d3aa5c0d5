"""The whole vacuum-cleaner sample of NBSIR 80-2137, against the SciPy yardstick."""

import tomllib

import numpy as np

from benchmarks.common import baseline_seconds, cpu_seconds, report, scratch, write_noise
from slm.models import product_impact
from slm.models.impact.assessment import EXAMPLE
from slm.models.impact.product import MOST_NEIGHBOURS, MOST_POWER_LEVELS


def main() -> None:
    """Time the sample, warm, and the finest distribution that is accepted."""
    with scratch() as folder:
        baseline_s = baseline_seconds(write_noise(folder / "noise.wav", 120))
    sample_s = cpu_seconds(lambda: product_impact(EXAMPLE))
    report("20 effects, all groups / baseline on 2 min of audio", sample_s / baseline_s, at_most=1)
    finest = tomllib.loads(EXAMPLE.read_text(encoding="utf-8")) | {
        "sound_power_dba": np.linspace(60, 100, MOST_POWER_LEVELS).tolist(),
        "sound_power_probability": [1 / MOST_POWER_LEVELS] * MOST_POWER_LEVELS,
        "neighbours": MOST_NEIGHBOURS,
    }
    finest_s = cpu_seconds(lambda: product_impact(finest), repeats=1)
    report("the most power levels and neighbours / the same baseline", finest_s / baseline_s)


if __name__ == "__main__":
    main()
