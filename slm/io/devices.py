"""Audio inputs: listing them, choosing one, and reading one channel of it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

from slm.errors import InputError, UsageError
from slm.io.driver import Block, Driver
from slm.levels import Floats

SILENT_S = 2.0
"""A device that sends nothing for this long is lost."""
STARTING_S = 5.0
"""But it may take this long over its first block."""

PERMISSION_HINT = (
    "The input is digital silence. Check that it is not muted, and that this program may use the"
    " microphone (the permission is under Privacy in the settings of macOS and Windows)."
)

_USUAL_RATE = 48000
_COMMON_RATES = (8000, 16000, 22050, 32000, 44100, 48000, 88200, 96000, 176400, 192000, 384000)
_CARD = re.compile(r" \(hw:\d+,\d+\)$")
# PortAudio's error codes.
_INVALID_SAMPLE_RATE, _DEVICE_UNAVAILABLE = -9997, -9985


@dataclass(frozen=True)
class Device:
    """An audio input as PortAudio lists it."""

    number: int
    name: str
    host_api: str
    channels: int
    default_rate: int
    default: bool

    @property
    def converts(self) -> bool:
        """Whether it is an ALSA plug-in, which takes any rate and hides that of the hardware."""
        return self.host_api == "ALSA" and not _CARD.search(self.name)

    @property
    def usual_rate(self) -> int:
        """The rate to try first. ALSA's default is 44.1 kHz whatever the hardware prefers."""
        return _USUAL_RATE if self.host_api == "ALSA" else self.default_rate


class Input:
    """One channel of a device, checked but not yet recording. `open_input` is the usual way in.

    Parameters
    ----------
    device : int or str, optional
        A number from `list_inputs`, or part of a name. Default: the system's input.
    """

    def __init__(
        self, device: int | str | None = None, sample_rate: int | None = None, channel: int = 1
    ) -> None:
        self.channel = channel
        self._driver = Driver()
        try:
            listed = _inputs(self._driver)
            self.device = choose_device(listed, device)
            self._others = {(d.name, d.host_api) for d in listed if d != self.device}
            self._check_channel()
            self.sample_rate = self._choose_rate(sample_rate)
        except BaseException:
            self.close()
            raise

    @property
    def name(self) -> str:
        """The device's name."""
        return self.device.name

    def start(self) -> None:
        """Open the stream."""
        answer = self._driver.ask(channel=self.channel, **self._settings(self.sample_rate))
        if answer:
            raise self._refusal(answer, self.sample_rate)

    def restart(self) -> None:
        """Open the stream again after a loss, on the same device and never on another."""
        self.close()
        self._driver = Driver()
        try:
            self.device = find_again(_inputs(self._driver), self.device, self._others)
            self.start()
        except BaseException:
            self.close()
            raise

    def read(self, timeout_s: float) -> Block | None:
        """Return the next block, or None if there is none in time."""
        return self._driver.read(timeout_s)

    def blocks(self) -> Iterator[Floats]:
        """Yield float64 blocks of 20 ms, with full scale at 1, until the device is lost."""
        timeout_s = STARTING_S
        while block := self.read(timeout_s):
            yield block.samples
            timeout_s = SILENT_S
        raise InputError(f"{self.name}: the device stopped sending audio. Check its cable.")

    def close(self) -> None:
        """Let go of the device. This never hangs."""
        self._driver.close()

    def _settings(self, sample_rate: int) -> dict[str, int]:
        # Asking for fewer channels than there are can mix them. A plug-in claims dozens, whatever
        # lies behind it; asked for two, it passes on both mono and stereo unchanged.
        device = self.device
        channels = max(2, self.channel) if device.converts else device.channels
        return {
            "device": device.number,
            "channels": min(channels, device.channels),
            "samplerate": sample_rate,
        }

    def _check_channel(self) -> None:
        if not 1 <= self.channel <= (count := self.device.channels):
            choices = f"a --channel from 1 to {count}" if count > 1 else "channel 1"
            raise InputError(f"{self.name}: there is no channel {self.channel}. Use {choices}.")

    def _choose_rate(self, asked: int | None) -> int:
        for rate in [asked] if asked else [self.device.usual_rate, self.device.default_rate]:
            if not (answer := self._driver.ask(**self._settings(rate))):
                return rate
        raise self._refusal(answer, rate)

    def _refusal(self, answer: dict[str, Any], rate: int) -> InputError:
        if answer["code"] == _DEVICE_UNAVAILABLE:
            return InputError(
                f"{self.name}: the device is busy or unplugged. Close the program that is using"
                " it, or choose another from slm devices."
            )
        if answer["code"] == _INVALID_SAMPLE_RATE:
            rates = [r for r in _COMMON_RATES if not self._driver.ask(**self._settings(r))]
            taken = ", ".join(map(str, rates or [self.device.default_rate]))
            return InputError(
                f"{self.name}: the device refuses a rate of {rate} Hz. Give --rate one that it"
                f" takes: {taken}."
            )
        return InputError(
            f"{self.name}: the device cannot be opened ({answer['error']}). Check that it is"
            " plugged in and that this program may use it, or choose another from slm devices."
        )


@contextmanager
def open_input(
    device: int | str | None = None, *, sample_rate: int | None = None, channel: int = 1
) -> Iterator[Input]:
    """Give an input that is recording; iterate over its `blocks()`."""
    with closing(Input(device, sample_rate, channel)) as source:
        source.start()
        yield source


def list_inputs() -> list[Device]:
    """Return the devices that can record, which may be none."""
    with closing(Driver()) as driver:
        return _inputs(driver)


def no_input() -> InputError:
    """Return the error for a computer on which nothing can record."""
    return InputError(
        "No audio input was found. Plug in a microphone or an interface, and close any program"
        " that has it open. On Linux, the user must be in the audio group."
    )


def choose_device(inputs: Sequence[Device], wanted: int | str | None) -> Device:
    """Return the input with this number, or else this name, or else these words in its name."""
    if not inputs:
        raise no_input()
    typed = "" if wanted is None else str(wanted).strip().casefold()
    if wanted is None:
        found = [d for d in inputs if d.default] or list(inputs)
    elif not typed:
        raise UsageError("--device is empty. Give a number or part of a name from slm devices.")
    elif re.fullmatch(r"-?\d{1,3}", typed, re.ASCII):
        found = [d for d in inputs if d.number == int(typed)]
    else:
        found = [d for d in inputs if d.name.casefold() == typed] or [
            d
            for d in inputs
            if all(word in f"{d.name} {d.host_api}".casefold() for word in typed.split())
        ]
    if len(found) == 1:
        return found[0]
    choices = "; ".join(f"{d.number} ({d.name}, {d.host_api})" for d in found or inputs)
    if not found:
        raise InputError(
            f"No input device matches {str(wanted)[:80]!r}; one that is busy may not be listed."
            f" Give --device one of: {choices}."
        )
    problem = "There is no default input" if wanted is None else f"Several inputs match {wanted!r}"
    raise InputError(f"{problem}. Give --device one of: {choices}.")


def find_again(inputs: Sequence[Device], lost: Device, others: set[tuple[str, str]]) -> Device:
    """Return a lost device, whose numbers may have changed. It is none of the `others` there were.

    Another microphone in its place would be measured with the wrong calibration.
    """
    found = [
        device
        for device in inputs
        if (_CARD.sub("", device.name), device.host_api)
        == (_CARD.sub("", lost.name), lost.host_api)
        and (device.name, device.host_api) not in others
    ]
    if len(found) != 1:
        raise InputError(f"{lost.name}: the device is not there. Plug it in again.")
    return found[0]


def _inputs(driver: Driver) -> list[Device]:
    answer = driver.ask()
    if "error" in answer:
        raise InputError(
            f"Live input needs the PortAudio library ({answer['error']}). On Debian or Ubuntu:"
            " sudo apt install libportaudio2. On Fedora: sudo dnf install portaudio."
        )
    return [Device(**fields) for fields in answer["inputs"]]
