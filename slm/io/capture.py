"""The small process that talks to PortAudio, on behalf of `slm.io.devices`.

A stalled device makes PortAudio's stop, abort and exit hang, and its list of devices is fixed when
it loads. A process of its own can always be ended, and a new one sees what was plugged in since.
It runs as a script and imports nothing heavy.

It prints its inputs, then answers each request, a line of JSON both ways. Once a stream is open it
sends blocks, each a HEADER and float32 samples, until its standard input closes.
"""

import json
import os
import queue
import signal
import struct
import sys
import threading
import time
from typing import Any, BinaryIO

HEADER = struct.Struct("<dQ?I")
"""When the block arrived, the frames dropped just before it, the overflow flag, its frames."""

BLOCKS_PER_S = 50
QUEUE_S = 30
# The driver's buffer. Blocks still come as soon as they are full.
_BUFFER_S = 0.1


def now() -> float:
    """Return seconds on a clock that all processes share, is never set and counts a suspend."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    return time.perf_counter()


class Collector:
    """PortAudio's callback, which only copies into a bounded queue and counts what does not fit."""

    def __init__(self) -> None:
        self.blocks: queue.Queue[tuple[bytes, bytes]] = queue.Queue(QUEUE_S * BLOCKS_PER_S)
        self._dropped = 0

    def __call__(self, data: Any, frames: int, _times: Any, status: Any) -> None:
        """Take one block of interleaved frames."""
        header = HEADER.pack(now(), self._dropped, bool(status.input_overflow), frames)
        try:
            self.blocks.put_nowait((header, bytes(data)))
            self._dropped = 0
        except queue.Full:
            self._dropped += frames


def _inputs(sounddevice: Any) -> list[dict[str, Any]]:
    return [
        {
            "number": number,
            "name": device["name"],
            "host_api": sounddevice.query_hostapis(device["hostapi"])["name"],
            "channels": device["max_input_channels"],
            "default_rate": round(device["default_samplerate"]),
            "default": number == sounddevice.default.device[0],
        }
        for number, device in enumerate(sounddevice.query_devices())
        if device["max_input_channels"] > 0
    ]


def _answer(out: BinaryIO, **fields: Any) -> None:
    out.write(json.dumps(fields).encode() + b"\n")
    out.flush()


def _serve(requests: "queue.SimpleQueue[dict[str, Any]]", out: BinaryIO) -> None:
    try:
        import sounddevice
    except OSError as error:
        _answer(out, error=str(error), code=None)
        return
    _answer(out, inputs=_inputs(sounddevice))
    collector = Collector()
    while True:
        request = requests.get()
        channel = request.pop("channel", None)
        try:
            if channel is None:
                sounddevice.check_input_settings(dtype="float32", **request)
            else:
                stream = sounddevice.RawInputStream(
                    dtype="float32",
                    blocksize=request["samplerate"] // BLOCKS_PER_S,
                    latency=_BUFFER_S,
                    callback=collector,
                    **request,
                )
                stream.start()
        except sounddevice.PortAudioError as error:
            _answer(out, error=error.args[0], code=[*error.args, None][1])
            continue
        _answer(out)
        while channel is not None:
            header, data = collector.blocks.get()
            samples = memoryview(data).cast("f")[channel - 1 :: request["channels"]]
            out.write(header + samples.tobytes())
            out.flush()


def _take_requests(requests: "queue.SimpleQueue[dict[str, Any]]") -> None:
    for line in sys.stdin.buffer:
        requests.put(json.loads(line))
    os._exit(0)


def _main() -> None:
    # A service manager signals every process at once; the meter decides when this one ends.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    # Drivers print what they like, so the answers get a descriptor of their own.
    out = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    requests: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
    threading.Thread(target=_take_requests, args=(requests,), daemon=True).start()
    try:
        _serve(requests, out)
    except Exception as error:
        sys.excepthook(type(error), error, error.__traceback__)
    finally:
        os._exit(1)


if __name__ == "__main__":
    _main()
