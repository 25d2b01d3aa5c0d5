"""The options of `slm calibrate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from slm.cli.device_options import INPUT
from slm.cli.options import OUTPUT

_CALIBRATOR, _WITHOUT = "With a calibrator", "Without a calibrator"
_MICROPHONE, _DRIFT = "The microphone", "Drift"


def _option(panel: str, name: str, metavar: str, explanation: str, **limits: Any) -> Any:
    names = name.split()
    return typer.Option(*names, metavar=metavar, help=explanation, rich_help_panel=panel, **limits)


Level = Annotated[
    float | None,
    _option(_CALIBRATOR, "--level", "DB", "Its level. Default: as in the profile, or else 94."),
]
Frequency = Annotated[
    float | None,
    _option(_CALIBRATOR, "--frequency", "HZ", "Its frequency, if that is neither 1000 nor 250."),
]
Reference = Annotated[
    str | None,
    _option(
        _WITHOUT,
        "--reference",
        "READING",
        "What a trusted meter read during the whole of FILE, such as LAeq=73.5.",
    ),
]
Sensitivity = Annotated[
    float | None,
    _option(_WITHOUT, "--sensitivity", "MV", "The microphone's sensitivity in mV/Pa."),
]
Voltage = Annotated[
    str | None,
    _option(
        _WITHOUT,
        "--full-scale-voltage",
        "VOLTS",
        "Where the input clips at the gain in use, such as 2Vrms, 2.83Vpk or 8.2dBu.",
    ),
]
FullScale = Annotated[
    float | None,
    _option(_WITHOUT, "--full-scale", "DB", "The peak level at which it clips, if you know it."),
]
Response = Annotated[
    Path | None,
    _option(
        _MICROPHONE,
        "--response",
        "FILE",
        "Its frequency response, to be corrected: a UMIK or REW file, or columns of Hz and dB.",
    ),
]
MaxBoost = Annotated[
    float | None,
    _option(
        _MICROPHONE,
        "--max-boost",
        "DB",
        "The most that a correction may add. Default: 12.",
        min=0,
        max=40,
    ),
]
NoiseFloor = Annotated[
    float | None,
    _option(
        _MICROPHONE,
        "--noise-floor",
        "DB",
        "The chain's own A-weighted noise. Levels within 10 dB of it are flagged as under range.",
        min=-30,
        max=120,
    ),
]
Check = Annotated[
    Path | None,
    _option(_DRIFT, "--check", "PROFILE", "Report the drift since this profile was made."),
]
MaxDrift = Annotated[
    float | None,
    _option(_DRIFT, "--max-drift", "DB", "Fail above this drift. Default: 0.5.", min=0),
]
Channel = Annotated[
    int | None,
    _option(
        INPUT, "--channel", "N", "Default: each channel of FILE that has a tone, or else 1.", min=1
    ),
]
Wait = Annotated[str, _option(INPUT, "--wait", "TIME", "How long to listen for a steady tone.")]
Output = Annotated[Path | None, _option(OUTPUT, "--output -o", "PROFILE", "Write this TOML file.")]
Update = Annotated[
    bool,
    typer.Option(
        "--update",
        help="Add to the profile that -o names, keeping the rest; or record a --check in it.",
        rich_help_panel=OUTPUT,
    ),
]
