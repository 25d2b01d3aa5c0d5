"""Signs that the input is not what it should be: gaps, digital silence, a clock that is off."""

from slm.io.devices import PERMISSION_HINT
from slm.levels import Floats
from slm.live.notices import Notify
from slm.live.timekeeper import Gap

# An input that has worked may have a noise gate, so it is given longer.
_SILENT_FROM_START_S, _SILENT_LATER_S = 2, 10
_PLAUSIBLE_DRIFT = 5e-4


class Health:
    """Tells of each fault once, and sums them up for the result."""

    def __init__(self, sample_rate: int, notify: Notify) -> None:
        self._rate, self._notify = sample_rate, notify
        self._gap: Gap | None = None
        self._heard = self._was_silent = False
        self._zeros = 0
        self._drift_s = self._told_drift_s = self._elapsed_s = 0.0

    @property
    def silent(self) -> bool:
        """Whether the input has been nothing but zeros for some time."""
        return self._zeros >= self._rate * (
            _SILENT_LATER_S if self._heard else _SILENT_FROM_START_S
        )

    def hear(self, samples: Floats) -> None:
        """Take the next audio."""
        self.end_gap()
        if samples.any():
            self._heard, self._zeros = True, 0
            return
        told = self.silent
        self._zeros += samples.size
        if self.silent and not told:
            self._was_silent = True
            self._notify("silence", PERMISSION_HINT)

    def miss(self, gap: Gap) -> None:
        """Take a gap, which may go on."""
        self._gap = Gap(self._gap.frames + gap.frames, self._gap.cause) if self._gap else gap

    def end_gap(self) -> None:
        """Tell of the gap that has just ended, if there is one."""
        if gap := self._gap:
            self._gap = None
            length = (
                f"{gap.frames / self._rate:.2f} s" if gap.frames > self._rate / 100 else "A little"
            )
            self._notify("gap", f"{length} of audio is missing before this: {gap.cause}.")

    def drift(self, drift_s: float, elapsed_s: float) -> None:
        """Take how far the count of frames is behind the computer's clock by now."""
        self._drift_s, self._elapsed_s = drift_s, elapsed_s
        if abs(drift_s) >= max(1, 2 * self._told_drift_s):
            self._told_drift_s = abs(drift_s)
            self._notify("drift" if self._plausible else "clock", self._drift_message())

    def warnings(self, corrected_s: float) -> list[str]:
        """Return what qualifies the result, given the drift that its times make up for."""
        found = []
        if self._was_silent or (self._zeros and not self._heard):
            spell = "The input was digital silence for a time, which counts as no sound."
            found.append(spell if self._heard else PERMISSION_HINT)
        if abs(left_s := self._drift_s - corrected_s) >= 1:
            side = "early" if left_s > 0 else "late"
            found.append(f"{self._drift_message()} The last times are {abs(left_s):.1f} s {side}.")
        return found

    @property
    def _plausible(self) -> bool:
        return abs(self._drift_s) <= _PLAUSIBLE_DRIFT * self._elapsed_s

    def _drift_message(self) -> str:
        ppm = 1e6 * abs(self._drift_s) / self._elapsed_s
        verdict = (
            "This is drift, not lost audio."
            if self._plausible
            else "That is too much for a crystal: check the device's rate and clock source."
        )
        return (
            f"The device's clock runs {ppm:.0f} ppm {'slow' if self._drift_s > 0 else 'fast'},"
            f" {abs(self._drift_s):.1f} s so far. {verdict}"
        )
