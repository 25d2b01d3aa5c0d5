"""The live page, and the messages that keep it up to date."""

import base64
import hashlib
import json
from importlib.resources import files
from typing import Any

from slm.bands import frequency_label
from slm.io.output import plain
from slm.live.snapshot import Snapshot
from slm.views.live.wording import STATES, STATUS, Scale, stopwatch, time_left, window_note
from slm.views.terminal import decibels


def assemble() -> tuple[str, str]:
    """Return the page as one document, and a content security policy that allows no more."""
    page, style, script = (
        files(__package__).joinpath(f"page.{kind}").read_text("utf-8")
        for kind in ("html", "css", "js")
    )
    page = page.replace("<style></style>", f"<style>{style}</style>")
    page = page.replace("<script></script>", f"<script>{script}</script>")
    return page, (
        f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)};"
        " img-src data:; connect-src 'self'; base-uri 'none'; frame-ancestors 'none'"
    )


class Messages:
    """Encodes each snapshot once, however many pages are open."""

    def __init__(self) -> None:
        self._scale = Scale()
        self._snapshot: Snapshot | None = None
        self._history: tuple[float, ...] | None = None
        self._encoded = {"history": "", "levels": ""}

    def of(self, snapshot: Snapshot) -> list[str]:
        """Return a server-sent event for the history, and one for all the rest."""
        if snapshot.history != self._history:
            self._history = snapshot.history
            self._encode("history", [round(level, 1) for level in snapshot.history])
        if snapshot is not self._snapshot:
            self._snapshot = snapshot
            self._encode("levels", self._levels(snapshot))
        return list(self._encoded.values())

    def _encode(self, name: str, content: Any) -> None:
        self._encoded[name] = f"event: {name}\ndata: {json.dumps(plain(content))}\n\n"

    def _levels(self, now: Snapshot) -> dict[str, Any]:
        return {
            "text": {
                "source": now.source,
                "calibration": now.calibration,
                "status": STATUS[now.status],
                "clock": f"{now.time:%H:%M:%S}",
                "measured": stopwatch(now.measured_s),
                "level": decibels(now.level_db),
                "metric": now.metric,
                "unit": now.unit,
                "band-metric": now.band_metric,
                "pause": "Resume" if now.status == "paused" else "Pause",
            },
            "status": now.status,
            "calibrated": now.calibrated,
            "badges": [["red", "OVERLOAD"]] * now.overload
            + [["amber", caution.upper()] for caution in now.cautions]
            + [["recording", "REC"]] * now.recording,
            "watched": [*map(_limit_card, now.limits), *map(_dose_card, now.doses)],
            "windows": [
                ["", w["name"], decibels(w["LAeq"]), decibels(w["LCeq"]), window_note(w)]
                for w in now.windows
            ],
            "totals": [["", name, decibels(level)] for name, level in now.totals.items()],
            "notices": [
                ["warns" * notice.warns, f"{notice.time:%a %H:%M:%S}", notice.message]
                for notice in reversed(now.notices)
            ],
            "scale": self._scale.fit(now, now.history[-60:]),
            "bands": [round(level, 1) for level in now.bands_db],
            "labels": [frequency_label(hz) for hz in now.nominal_hz],
            "lines": [limit["limit_db"] for limit in now.limits if limit["name"][:4] == "LAeq"],
        }


def _limit_card(limit: dict[str, Any]) -> list[str]:
    verdict = f"{STATES[limit['state']]}: limit {limit['limit_db']:g} dB"
    return [limit["state"], limit["name"], decibels(limit["level_db"]), verdict]


def _dose_card(dose: dict[str, Any]) -> list[str]:
    outlook = (
        f"{STATES[dose['state']]}: TWA {decibels(dose['twa_db'])} dB, shift"
        f" {dose['projected_percent']:.0f} %, {time_left(dose)} left"
    )
    return [dose["state"], f"{dose['name']} dose", f"{dose['dose_percent']:.1f} %", outlook]


def _digest(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"
