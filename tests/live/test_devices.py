from types import SimpleNamespace

import numpy as np
import pytest

from slm import InputError, UsageError
from slm.io import capture, devices
from slm.io.devices import Device, Input, choose_device, find_again, open_input
from tests.support import noise

BUILT_IN = Device(0, "HDA Intel: ALC892 Analog (hw:0,0)", "ALSA", 2, 44100, False)
UMIK = Device(3, "UMIK-1 Gain: 18dB: USB Audio (hw:2,0)", "ALSA", 2, 48000, False)
DEFAULT = Device(7, "default", "ALSA", 32, 44100, True)
SYSDEFAULT = Device(8, "sysdefault", "ALSA", 128, 48000, False)
INPUTS = [BUILT_IN, UMIK, DEFAULT, SYSDEFAULT]


@pytest.mark.parametrize(
    ("wanted", "expected"),
    [(None, DEFAULT), (3, UMIK), (" 3", UMIK), ("umik", UMIK), ("USB umik", UMIK),
     ("Default", DEFAULT)],
)  # fmt: skip
def test_a_device_is_chosen_by_number_or_part_of_its_name(wanted, expected):
    assert choose_device(INPUTS, wanted) == expected


@pytest.mark.parametrize(
    ("wanted", "error", "words"),
    [("hw:", InputError, "Several inputs match"), ("nope", InputError, r"3 \(UMIK"),
     (1, InputError, "No input device matches"), (" ", UsageError, "empty")],
)  # fmt: skip
def test_an_unclear_choice_is_refused(wanted, error, words):
    with pytest.raises(error, match=words):
        choose_device(INPUTS, wanted)


def test_a_lost_device_is_found_under_a_new_number_but_never_swapped_for_its_twin():
    twin = Device(4, UMIK.name.replace("hw:2", "hw:3"), "ALSA", 2, 48000, False)
    moved = Device(5, UMIK.name.replace("hw:2", "hw:4"), "ALSA", 2, 48000, False)
    others = {(twin.name, "ALSA")}
    assert find_again([BUILT_IN, twin, moved], UMIK, others) == moved
    with pytest.raises(InputError, match="not there"):
        find_again([BUILT_IN, twin], UMIK, others)


def test_the_callback_counts_what_its_bounded_queue_cannot_hold():
    collector, fine = capture.Collector(), SimpleNamespace(input_overflow=False)
    for _ in range(collector.blocks.maxsize + 3):
        collector(b"", 960, None, fine)
    while not collector.blocks.empty():
        collector.blocks.get()
    collector(b"", 960, None, SimpleNamespace(input_overflow=True))
    assert capture.HEADER.unpack(collector.blocks.get()[0])[1:] == (3 * 960, True, 960)


@pytest.mark.parametrize(
    ("refusal", "words"),
    [({"code": -9985}, "busy.*Close the program"), ({"code": -9997}, "96000 Hz.*takes: 48000[.]"),
     ({"code": -9999}, r"cannot be opened \(no\)")],
)  # fmt: skip
def test_a_refusal_says_what_to_do(monkeypatch, refusal, words):
    class Fussy:
        def ask(self, **request):
            if not request:
                return {"inputs": [vars(UMIK)]}
            return {} if request["samplerate"] == 48000 else {"error": "no", **refusal}

        def close(self):
            pass

    monkeypatch.setattr(devices, "Driver", Fussy)
    with pytest.raises(InputError, match=words):
        Input(sample_rate=96000)
    with pytest.raises(InputError, match="--channel from 1 to 2"):
        Input(channel=3)


def test_without_portaudio_the_message_names_the_package(cli, tmp_path, monkeypatch):
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    outcome = cli("devices")
    assert outcome.status == 1
    assert "apt install libportaudio2" in outcome.err


def test_devices_are_listed_once_there_are_any(cli, microphone):
    outcome = cli("devices", "--format", "json")
    assert outcome.json["devices"] == []
    assert "Plug in a microphone" in outcome.err
    microphone.play(noise(0.1))
    assert [d["name"] for d in cli("devices", "--format", "json").json["devices"]] == ["default"]
    assert "default  ALSA" in cli("devices").out


def test_one_channel_arrives_bit_for_bit(microphone):
    played = np.column_stack([noise(3, 44100, seed=seed) for seed in (1, 2)]).astype(np.float32)
    microphone.play(played, 44100)
    with open_input("def", sample_rate=44100, channel=2) as source:
        heard = next(block for block in source.blocks() if block.all())
    first = np.flatnonzero(played[:, 1] == heard[0])[0]
    assert np.array_equal(heard, played[first : first + heard.size, 1])
