"""Real PortAudio for tests, with a virtual microphone behind it."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress
from ctypes.util import find_library

import pytest

from tests.support import RATE, write_audio

_SETTINGS = ("ALSA_CONFIG_PATH", "PULSE_SERVER", "PULSE_CLIENTCONFIG", "PULSE_COOKIE")


@contextmanager
def virtual_microphone(tool, path):
    """Give the environment in which the default input plays a file, once something records."""
    names = (*_SETTINGS, "VIRTUAL_MIC_PID")
    holder = [tool, path, "sh", "-c", f"printenv {' '.join(names)}; read -r _"]
    with subprocess.Popen(holder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as held:
        found = {name: held.stdout.readline().strip() for name in names}
        assert all(found.values()), "the virtual microphone did not start"
        yield found


class Microphone:
    """The default input of this process and its children."""

    def __init__(self, tool, folder, monkeypatch, stack):
        self._tool, self._folder, self._monkeypatch, self._stack = tool, folder, monkeypatch, stack
        self._config = folder / "alsa.conf"
        self._server = None
        # With this, and until `play`, the computer has no input at all.
        self._config.write_text("pcm.default { type hw card 31 }\n")
        monkeypatch.setenv("ALSA_CONFIG_PATH", str(self._config))

    def play(self, samples, rate=RATE):
        """Plug it in. It gives about 0.3 s of zeros, these samples bit for bit, then zeros."""
        path = write_audio(self._folder / f"played-{self._server}.wav", samples, rate, "FLOAT")
        found = self._stack.enter_context(virtual_microphone(self._tool, path))
        self._server = int(found["VIRTUAL_MIC_PID"])
        shutil.copyfile(found["ALSA_CONFIG_PATH"], self._config)
        for name in _SETTINGS[1:]:
            self._monkeypatch.setenv(name, found[name])

    def stall(self):
        os.kill(self._server, signal.SIGSTOP)

    def unplug(self):
        with suppress(ProcessLookupError):
            os.kill(self._server, signal.SIGKILL)


@pytest.fixture
def microphone(shared, tmp_path_factory, monkeypatch):
    if sys.platform != "linux" or not (find_library("portaudio") and shutil.which("pulseaudio")):
        pytest.skip("needs Linux with PortAudio and PulseAudio")
    with ExitStack() as stack:
        folder = tmp_path_factory.mktemp("microphone")
        yield Microphone(shared / "tools" / "virtual-mic", folder, monkeypatch, stack)
