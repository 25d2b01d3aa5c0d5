"""The meter's filters as JSON, CSV and a C header, for those who port them."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from slm.bands import AUDIO_RANGE_HZ, Band, bands_between
from slm.dsp.bandpass import can_carry, design_band, design_half_band, halvings
from slm.dsp.detectors import IMPULSE_HOLD_S, TIME_CONSTANTS_S
from slm.dsp.sections import SECTIONS
from slm.dsp.weighting import WEIGHTINGS, design_weighting
from slm.io.output import FORMAT_VERSION
from slm.levels import Floats

_COLUMNS = ("b0", "b1", "b2", "a0", "a1", "a2")
_CONVENTION = (
    f"A filter is {SECTIONS} second-order sections in cascade, each {' '.join(_COLUMNS)}"
    " with a0 = 1. Use double precision."
)


@dataclass(frozen=True, eq=False)
class BandFilter:
    """A band's sections, which run after the sample rate has been halved `halvings` times."""

    band: Band
    halvings: int
    sample_rate: float
    sections: Floats


@dataclass(frozen=True, eq=False)
class FilterSet:
    """Everything needed to rebuild the meter's signal chain at one sample rate."""

    sample_rate: int
    weightings: dict[str, Floats]
    bands: dict[int, list[BandFilter]]
    half_band: Floats | None

    @classmethod
    def design(cls, sample_rate: int, fractions: Sequence[int], *, multirate: bool) -> "FilterSet":
        """Design the filters. With `multirate`, low bands run at reduced rates as in the meter."""

        def series(fraction: int) -> Iterator[BandFilter]:
            for band in bands_between(fraction, *AUDIO_RANGE_HZ):
                if can_carry(band, sample_rate):
                    depth = halvings(band, sample_rate) if multirate else 0
                    rate = sample_rate / 2**depth
                    yield BandFilter(band, depth, rate, design_band(band, rate))

        return cls(
            sample_rate,
            {weighting: design_weighting(weighting, sample_rate) for weighting in WEIGHTINGS},
            {fraction: list(series(fraction)) for fraction in fractions},
            design_half_band() if multirate else None,
        )

    @property
    def alphas(self) -> dict[str, float]:
        """The step of each average, y += alpha·(x² - y), and of the I detector's hold."""
        seconds = {**TIME_CONSTANTS_S, "I_hold": IMPULSE_HOLD_S}
        return {name: -math.expm1(-1 / (tau * self.sample_rate)) for name, tau in seconds.items()}


def as_json(filters: FilterSet) -> str:
    """Return JSON with every digit, and one filter to a line."""
    bands = [
        {
            "bands_per_octave": fraction,
            "nominal_hz": one.band.nominal_hz,
            "mid_hz": round(one.band.mid_hz, 6),
            "halvings": one.halvings,
            "sample_rate": one.sample_rate,
            "sos": _numbers(one.sections),
        }
        for fraction, series in filters.bands.items()
        for one in series
    ]
    weightings = [f'"{w}": {json.dumps(_numbers(sos))}' for w, sos in filters.weightings.items()]
    members = {
        "format_version": str(FORMAT_VERSION),
        "convention": json.dumps(_CONVENTION),
        "sample_rate": str(filters.sample_rate),
        "weightings": _indented("{}", weightings),
        "detector_alphas": json.dumps(filters.alphas),
        "half_band_taps": json.dumps(_numbers(filters.half_band)),
        "bands": _indented("[]", [json.dumps(band) for band in bands]),
    }
    return _indented("{}", [f'"{name}": {text}' for name, text in members.items()]) + "\n"


def as_csv(filters: FilterSet) -> str:
    """Return one section to a row. The half-band filter has one tap to a row, in b0."""
    rate = filters.sample_rate
    named: list[tuple[str, object, float, Any]] = [
        (weighting, "", rate, sections) for weighting, sections in filters.weightings.items()
    ]
    for fraction, series in filters.bands.items():
        name = f"band_1_{fraction}"
        named += [(name, f"{b.band.nominal_hz:g}", b.sample_rate, b.sections) for b in series]
    if filters.half_band is not None:
        named.append(("half_band_taps", "", rate, filters.half_band.reshape(-1, 1)))
    lines = [",".join(["filter", "nominal_hz", "sample_rate", "section", *_COLUMNS])]
    for name, nominal_hz, own_rate, sections in named:
        for number, row in enumerate(_numbers(sections), 1):
            padded = [*row, *[""] * (len(_COLUMNS) - len(row))]
            lines.append(
                ",".join(map(str, [name, nominal_hz, f"{own_rate:.12g}", number, *padded]))
            )
    return "\n".join(lines) + "\n"


def as_c_header(filters: FilterSet) -> str:
    """Return a header whose names hold the rate, so that several can be included together."""
    prefix, shape = f"slm_{filters.sample_rate}", f"[{SECTIONS}][{len(_COLUMNS)}]"
    guard = f"{prefix.upper()}_H"
    lines = [f"/* Made by slm filters for {filters.sample_rate} Hz.\n   {_CONVENTION} */"]
    lines.append(f"#ifndef {guard}\n#define {guard}")

    def declare(name: str, values: Any, kind: str = "double") -> None:
        lines.append(f"static const {kind} {prefix}_{name} = {_initialiser(values)};")

    for weighting, sections in filters.weightings.items():
        declare(f"weighting_{weighting}{shape}", _numbers(sections))
    lines.append(
        "/* Time weightings: y += alpha * (x * x - y). I is max(y, I - alpha_I_hold * I). */"
    )
    for name, alpha in filters.alphas.items():
        declare(f"alpha_{name}", alpha)
    if filters.half_band is not None:
        lines.append("/* A halving is this FIR filter, after which every second sample is kept. */")
        declare(f"half_band_taps[{filters.half_band.size}]", _numbers(filters.half_band))
    for fraction, series in filters.bands.items():
        name, count = f"bands_1_{fraction}", len(series)
        lines.append(f"#define {prefix.upper()}_{name.upper()}_COUNT {count}")
        declare(f"{name}_nominal_hz[{count}]", [one.band.nominal_hz for one in series])
        if filters.half_band is not None:
            declare(f"{name}_halvings[{count}]", [one.halvings for one in series], "int")
        declare(f"{name}[{count}]{shape}", [_numbers(one.sections) for one in series])
    return "\n\n".join([*lines, "#endif\n"])


def _numbers(array: Floats | None) -> Any:
    # Adding zero turns -0.0 into 0.0.
    return None if array is None else (array + 0.0).tolist()


def _indented(brackets: str, items: Sequence[str]) -> str:
    body = ",\n".join(items).replace("\n", "\n ")
    return f"{brackets[0]}\n {body}\n{brackets[1]}"


def _initialiser(values: Any) -> str:
    if not isinstance(values, list):
        return repr(values)
    items = [_initialiser(value) for value in values]
    return _indented("{}", items) if isinstance(values[0], list) else f"{{{', '.join(items)}}}"
