"""Start times in file names: the forms that recorders use, and users' own patterns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import PurePath

from slm.errors import UsageError
from slm.meter.clock import utc_offset

YEARS = range(1972, 2200)
"""A recorder whose clock was never set writes 1970."""

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_CODES = {
    "Y": r"\d{4}",
    **dict.fromkeys("ymdHMS", r"\d\d"),
    "b": "|".join(_MONTHS),
    "j": r"\d{3}",
    "f": r"\d{1,6}",
    "z": r"Z|[+-]\d\d:?\d\d",
    "s": r"\d{9,10}",
}
_DATE = r"(?P<Y>(?:19|20|21)\d\d)(?P<dash>[-_.]?)(?P<m>\d\d)(?P=dash)(?P<d>\d\d)"
_BETWEEN = r"(?:[-_T $.]|_T|__| at | - )"
# After a hyphen, four digits are an offset only if some zone has it; otherwise they count takes.
_ENDING = r"(?:\.(?P<f>\d{1,6}))?(?P<z>Z(?![a-z])|\+\d\d:?\d\d|-(?:0[1-9]|1[0-2]):?[03]0)?(?!\d)"
_USUAL = [
    re.compile(rf"(?<!\d){form}", re.ASCII)
    for form in (
        rf"{_DATE}{_BETWEEN}?(?P<H>\d\d)[-_.:h]?(?P<M>\d\d)[-_.:m]?(?P<S>\d\d){_ENDING}",
        rf"{_DATE}{_BETWEEN}(?P<H>\d\d)[-.:h](?P<M>\d\d)(?!\d)",
        # Zoom's 190522-060000, and SoundTrap's 5678.190522060000.
        r"(?P<y>\d\d)(?P<m>\d\d)(?P<d>\d\d)(?:[-_T]|(?<=\d\.\d{6}))"
        r"(?P<H>\d\d)(?P<M>\d\d)(?P<S>\d\d)(?!\d)",
    )
]
# Early AudioMoth firmware names a file by its Unix time in hexadecimal.
_HEXADECIMAL = re.compile(r"(?=.*[A-F])[56][0-9A-F]{7}")
_LONGEST_PATTERN, _MOST_WILDCARDS = 200, 2


@dataclass(frozen=True)
class NamePattern:
    """Where a start time stands in file names, written with strftime codes and `*`."""

    text: str
    regex: re.Pattern[str]

    @classmethod
    def of(cls, text: str) -> "NamePattern":
        """Check a pattern such as `site_%d.%m.%Y_%H%M`. With a slash it spans folders."""
        tokens = re.findall(r"%.?|.", text[:_LONGEST_PATTERN].replace("\\", "/").strip("*"))
        codes = [token[1:] for token in tokens if token[0] == "%" and token != "%%"]
        given = set(codes)
        dated = given & set("Yy") and ("j" in given or ("d" in given and given & set("mb")))
        if (
            len(text) > _LONGEST_PATTERN
            or tokens.count("*") > _MOST_WILDCARDS
            or len(given & _CODES.keys()) < len(codes)
            or not ("s" in given or (dated and "H" in given))
        ):
            raise UsageError(
                f"The name pattern {text[:60]!r} cannot be used. Write one like %d.%m.%Y_%H%M, with"
                f" a date and an hour, each of %{' %'.join(_CODES)} at most once, and at most"
                f" {_MOST_WILDCARDS} * for what varies in between."
            )
        regex = "".join(map(_as_regex, tokens))
        return cls(text, re.compile(rf"(?<!\d){regex}" if text[0] == "%" else regex, re.A | re.I))

    def read(self, path: str) -> datetime | None:
        """Return the time in a file's name, or None if the pattern does not fit."""
        name = PurePath(path).as_posix() if "/" in self.regex.pattern else PurePath(path).name
        return _first_time(self.regex, name)


def time_in_name(path: str) -> datetime | None:
    """Return the time in a name such as S4A03895_20190522_060000.wav, or None."""
    stem = PurePath(path).stem
    if _HEXADECIMAL.fullmatch(stem):
        return datetime.fromtimestamp(int(stem, 16), UTC)
    return next(filter(None, (_first_time(form, stem) for form in _USUAL)), None)


def _as_regex(token: str) -> str:
    if token[1:] in _CODES:
        return f"(?P<{token[1]}>{_CODES[token[1]]})"
    return ".{0,80}?" if token == "*" else re.escape(token[0])


def _first_time(form: re.Pattern[str], text: str) -> datetime | None:
    return next(filter(None, (time_from(m.groupdict()) for m in form.finditer(text))), None)


def time_from(fields: Mapping[str, str | None]) -> datetime | None:
    """Return the time that texts by strftime code stand for, or None if there is no such time."""

    def number(code: str, default: int = 0) -> int:
        return int(fields.get(code) or default)

    zone = utc_offset(fields.get("z") or "")
    if fields.get("z") and not zone:
        return None
    if fields.get("s"):
        time = datetime.fromtimestamp(number("s"), UTC)
    else:
        year = number("Y", 2000 + number("y"))
        month = _MONTHS.index(name.lower()) + 1 if (name := fields.get("b")) else number("m", 1)
        try:
            time = datetime(year, month, number("d", 1), *map(number, "HMS"), tzinfo=zone)  # type: ignore[misc, arg-type]
            time += timedelta(days=number("j", 1) - 1)
        except (ValueError, OverflowError):
            return None
        if time.year != year:
            return None
    microsecond = int((fields.get("f") or "").ljust(6, "0")[:6])
    return time.replace(microsecond=microsecond) if time.year in YEARS else None
