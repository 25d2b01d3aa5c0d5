"""The meter's end of the pipe to `slm.io.capture`. Nothing here waits for ever."""

import json
import logging
import queue
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO, Any, NamedTuple, cast

import numpy as np

from slm.errors import InputError
from slm.io import capture
from slm.levels import Floats

ANSWER_S = 15.0
_QUEUED_BLOCKS = 5 * capture.BLOCKS_PER_S
_POLL_S = 0.1


class Block(NamedTuple):
    """Samples of one channel as the driver gave them.

    Attributes
    ----------
    arrived : float
        When the last sample came, by `capture.now`.
    dropped : int
        Frames just before these that did not fit into the queue.
    overflow : bool
        The driver says that it lost audio just before these, but not how much.
    """

    samples: Floats
    arrived: float
    dropped: int = 0
    overflow: bool = False


class Driver:
    """A running capture process."""

    def __init__(self) -> None:
        debugging = logging.getLogger("slm").isEnabledFor(logging.DEBUG)
        self._process = subprocess.Popen(
            [sys.executable, "-P", capture.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if debugging else subprocess.DEVNULL,
            start_new_session=True,
        )
        self._requests = cast(IO[bytes], self._process.stdin)
        self._received: queue.Queue[Any] = queue.Queue(_QUEUED_BLOCKS)
        self._opening = self._closed = False
        threading.Thread(target=self._receive, name="slm-capture", daemon=True).start()

    def ask(self, **request: Any) -> dict[str, Any]:
        """Send a request and return its answer. With none, return the list of inputs."""
        if request:
            self._opening = "channel" in request
            with suppress(OSError, ValueError):
                self._requests.write(json.dumps(request).encode() + b"\n")
                self._requests.flush()
        try:
            answer = self._received.get(timeout=ANSWER_S)
        except queue.Empty:
            raise InputError(
                f"The audio system did not answer within {ANSWER_S:g} s. Plug the device in again,"
                " or restart the sound server."
            ) from None
        if answer is None:
            raise InputError(
                "PortAudio stopped while it looked at the audio devices. Check the system's sound"
                " settings; --debug shows what it says."
            )
        return answer

    def read(self, timeout_s: float) -> Block | None:
        """Return the next block, or None if there is none in time."""
        try:
            return self._received.get(timeout=timeout_s)
        except queue.Empty:
            return None

    def close(self) -> None:
        """End the process, whatever PortAudio is doing."""
        self._closed = True
        self._process.kill()
        with suppress(OSError):
            self._requests.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)

    def _receive(self) -> None:
        with cast(IO[bytes], self._process.stdout) as pipe, suppress(ValueError):
            for line in pipe:
                answer = json.loads(line)
                streaming = self._opening and not answer
                self._put(answer)
                while streaming and (block := _read_block(pipe)):
                    self._put(block)
        self._put(None)

    def _put(self, item: Any) -> None:
        while True:
            try:
                return self._received.put(item, timeout=_POLL_S)
            except queue.Full:
                if self._closed:
                    return None


def _read_block(pipe: IO[bytes]) -> Block | None:
    header = pipe.read(capture.HEADER.size)
    if len(header) < capture.HEADER.size:
        return None
    arrived, dropped, overflow, frames = capture.HEADER.unpack(header)
    samples = np.frombuffer(pipe.read(4 * frames), np.float32, frames)
    return Block(samples.astype(np.float64), arrived, dropped, overflow)
