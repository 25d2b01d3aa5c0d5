"""`slm devices`."""

import sys
from typing import TYPE_CHECKING

from slm.cli import console, options

if TYPE_CHECKING:
    from slm.io.devices import Device

EXAMPLES = """
slm devices
slm live --device umik --channel 1 --rate 48000
"""

_COLUMNS = ("number", "name", "host_api", "channels", "sample_rate", "default", "converts")


def command(output_format: options.FormatOption = options.Format.TABLE) -> None:
    """List the microphones and audio interfaces that can be measured."""
    from slm.io.devices import list_inputs, no_input
    from slm.io.output import write_csv, write_json

    inputs = list_inputs()
    rows = [
        (d.number, d.name, d.host_api, d.channels, d.usual_rate, d.default, d.converts)
        for d in inputs
    ]
    if output_format is options.Format.JSON:
        write_json({"devices": [dict(zip(_COLUMNS, r, strict=True)) for r in rows]}, sys.stdout)
    elif output_format is options.Format.CSV:
        write_csv(_COLUMNS, rows, sys.stdout)
    elif inputs:
        _show(inputs)
    if not inputs:
        console.warn(str(no_input()))


def _show(inputs: "list[Device]") -> None:
    from slm.views.terminal import table, terminal, text

    listing = table("Device", "Name", "System", "Channels", "Rate Hz", "", left=(1, 2, 5))
    for device in inputs:
        listing.add_row(
            str(device.number),
            text(device.name),
            text(device.host_api),
            "*" if device.converts else str(device.channels),
            str(device.usual_rate),
            "default" * device.default,
        )
    screen = terminal()
    screen.print(listing)
    if any(device.converts for device in inputs):
        note = (
            "* Shared through the system, which converts any rate and may apply a volume. Give"
            " --rate the hardware's own, or choose a device with (hw:...) in its name."
        )
        screen.print("", text(note, "dim"), sep="\n")
