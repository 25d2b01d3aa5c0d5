"""Runs all the tests at one sample rate."""

from collections.abc import Callable, Sequence

from slm.conformance import band_checks, indicators, linearity, time_weightings, weightings
from slm.conformance.band_responses import measure_responses
from slm.conformance.bench import Procedure, carry_out
from slm.conformance.findings import FILTERS, METER, WITHDRAWN, Verification
from slm.dsp.bandpass import can_carry


def broadband_procedures(performance_class: int) -> list[Procedure]:
    """Return the tests without bands that any meter can be put to."""
    parts = (weightings, time_weightings, linearity)
    return [procedure for part in parts for procedure in part.procedures(performance_class)]


def verify(
    sample_rate: int,
    *,
    performance_class: int = 1,
    fractions: Sequence[int] = (1, 3),
    progress: Callable[[float], None] = lambda share: None,
) -> Verification:
    """Test the meter against the limits of class 1 or 2, with bands of 1/`fractions` octave."""
    stages = 2 + len(fractions)
    checks = list(carry_out(broadband_procedures(performance_class), sample_rate))
    progress(1 / stages)
    checks += indicators.checks(sample_rate, performance_class)
    responses = {}
    for done, fraction in enumerate(fractions, 2):
        progress(done / stages)
        bands = [b for b in band_checks.audio_bands(fraction) if can_carry(b, sample_rate)]
        responses[fraction] = measure_responses(bands, sample_rate)
        checks += band_checks.checks(responses[fraction], performance_class)
        procedures = band_checks.procedures(fraction, sample_rate, performance_class)
        checks += carry_out(list(procedures), sample_rate)
    checks.sort(key=lambda check: (METER, WITHDRAWN, FILTERS).index(check.topic.standard))
    return Verification(sample_rate, performance_class, tuple(checks), responses)
