"""Which level a heading names, in any maker's spelling: LAeq, "LEQ dB -A", "1/3 LZFmin 6.3"."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

from slm.io.tables.cells import is_band_centre, tidy, to_frequency
from slm.meter.intervals import band_column

_FLAGS = re.IGNORECASE | re.VERBOSE
_START, _END = r"(?<![^\W_])", r"(?![^\W\d_])"
_SYMBOL = re.compile(
    rf"""{_START} L (?:p(?!k|eak))? [_,]? (?P<weighting>[ABCDZ]|lin|f(?=eq|[FSI]m))? [_,]?
    (?P<detector>[FSI])?
    (?: [-_,\ ]? (?P<kind>eq|max|min|peak(?:max)?|pk(?:max)?|crest|T[35]eq) T?
        (?P<late>[ACZFSI])?
      | (?P<exposure>E)
      | N? (?P<percent>\d\d?(?:[.,]\d\d?)?) %? (?!\d|[.,]\d|\ ?k?hz|k)
      | [_\ ] (?P<apart>9\d|(?:1|5|10|50)(?=\ ?%)) (?!\d|[.,]\d|\ ?k?hz|k)
    )? {_END}""",
    _FLAGS,
)
_OTHER_SYMBOLS = {
    **{"epnl": "EPNL", "lepn": "EPNL", "pnl": "PNL", "pnlt": "PNLT", "alt": "ALT"},
    **{"pnlmax": "PNLmax", "pnlm": "PNLmax", "pnltmax": "PNLTM", "pnltm": "PNLTM"},
}
_EXPOSURES = {"sel": "", "senel": "A", "asel": "A", "csel": "C", "lcsel": "C", "zsel": "Z"}
_KIND_WORDS = {"eq": "eq", "aeq": "eq", "max": "max", "maximum": "max", "min": "min"}
_KIND_WORDS |= {"minimum": "min", "peak": "peak", "pk": "peak", **dict.fromkeys(_EXPOSURES, "E")}
_DETECTOR_WORDS = {"fast": "F", "slow": "S", "impulse": "I", "f": "F", "s": "S"}
_DECIBELS = re.compile(
    rf"""{_START} (?:e?t?pn)?db (?: \ ?(?P<digital>fs) | [-_\ ]*\(?(?P<weighting>[ABCDZL]|lin)\)? )?
    {_END} (?: \ ?\(?re\.?\ ?20\ ?[µμu]pa )?""",
    _FLAGS,
)
_WEIGHTED = re.compile(
    rf"""{_START} (?: (?P<before>[ABCDZ]) [-_\ ]? (?:weighted|wtd?|bewertet\w*)
        | (?:weighting|bewertung|pond[ée]ration) \W{{0,3}} (?:db)?\(?(?P<after>[ABCDZ])
        | un-?weighted | linear | lin | flat | unbewertet ) {_END}""",
    _FLAGS,
)
_FRACTION = re.compile(r"(?<![\d/])1/(?:1|3)(?![\d/])")
_INTERVAL = re.compile(r"(?<![\d.])\d+(?:[.,]\d+)? ?(?:ms|s|sec|mins?|m|h|hr)(?![^\W_])", re.I)
_BAND = re.compile(r"(?<![^\W_xf])\d+(?:[.,]\d+)?(?: ?k\d{0,2})?(?: ?hz)?(?![^\W_])", re.I)
_LEVEL_WORDS = {
    *("level", "levels", "spl", "noise", "sound", "value", "decibel", "decibels", "lp", "wert"),
    *("pegel", "schallpegel", "schalldruckpegel", "niveau", "niveaux", "nivel", "livello"),
}
_FILLERS = _LEVEL_WORDS | {
    *("pressure", "band", "bands", "oct", "octave", "third", "terz", "oktave", "oba", "rta", "hz"),
    *("dt", "th", "t", "x", "in", "mean", "avg", "average", "equivalent", "continuous", "main"),
    *("data", "measured", "sonore"),
}


@dataclass(frozen=True)
class Quantity:
    """A level as a heading names it. What the heading does not say is empty.

    Attributes
    ----------
    kind : str
        "eq", "max", "min", "peak", "E", a percentage, or a whole symbol such as "EPNL".
    place : str
        The words that are left over, which may name a microphone or a position.
    """

    weighting: str = ""
    detector: str = ""
    kind: str = ""
    band_hz: float | None = None
    place: str = ""
    digital: bool = False

    @property
    def is_average(self) -> bool:
        """Whether this is an Leq, or just "level"."""
        return self.kind in ("eq", "") and not self.detector

    @property
    def symbol(self) -> str:
        """The standard name. Unless the heading says otherwise, bands are Z and the rest A."""
        if self.kind in _OTHER_SYMBOLS.values():
            return self.kind
        weighting = self.weighting or ("Z" if self.band_hz or self.kind == "peak" else "A")
        name = f"L{weighting}{self.detector}{'eq' if self.is_average else self.kind}"
        return band_column(name, self.band_hz) if self.band_hz else name

    def within(self, outer: "Quantity | None") -> "Quantity":
        """Return the quantity with its gaps filled from a label that also covers it."""
        if outer is None:
            return self
        unsaid = not self.kind and not self.detector
        return replace(
            self,
            weighting=self.weighting or outer.weighting,
            detector=outer.detector if unsaid else self.detector,
            kind=outer.kind if unsaid else self.kind,
            digital=self.digital or outer.digital,
        )


@lru_cache(maxsize=2**12)
def read_heading(heading: str) -> Quantity | None:
    """Return the level that a heading names, or None if it names something else.

    Examples
    --------
    >>> [read_heading(h).symbol for h in ("LEQ dB -A", "LCpk", "Lfeq 1.25 kHz (1/3) [dB]")]
    ['LAeq', 'LCpeak', 'LZeq_1250Hz']
    """
    text = _FRACTION.sub(" ", tidy(heading[:200]))
    text, unit = _take(_DECIBELS, text)
    text, weighted = _take(_WEIGHTED, text)
    plain = re.sub(r"[\W_]", "", text).lower()
    if plain in _OTHER_SYMBOLS and (plain != "alt" or "ALT" in text):
        return Quantity(kind=_OTHER_SYMBOLS[plain])
    symbols = [match for match in _SYMBOL.finditer(text) if _is_symbol(match)]
    if len(symbols) > 1:
        return None
    found = Quantity()
    if symbols:
        found, text = _from_symbol(symbols[0]), text.replace(symbols[0][0], " ", 1)
    text, band_hz = _take_band(_INTERVAL.sub(" ", text))
    words = re.findall(r"[^\W_]+", text)
    found, left = _with_words(found, [w for w in words if w.lower() not in _FILLERS])
    letter = _letter(weighted) if weighted else unit and unit["weighting"]
    named = not left and (found != Quantity() or any(w.lower() in _LEVEL_WORDS for w in words))
    if not (symbols or unit or weighted or band_hz or named):
        return None
    return replace(
        found,
        weighting=found.weighting or _weighting(letter),
        band_hz=band_hz,
        place=" ".join(left),
        digital=bool(unit and unit["digital"]),
    )


def stated_above(preamble: Iterable[tuple[str, ...]]) -> Quantity:
    """Return what the lines above a table say of all its levels, as in "Weighting: A"."""
    stated, lines = Quantity(), [" ".join(cells)[:200] for cells in preamble]
    # A title right above the table, such as "Results LAeq", names what is in it.
    if lines and not re.search(r"\d[.,]?\d", lines[-1]) and (title := _SYMBOL.search(lines[-1])):
        stated = _from_symbol(title) if title["kind"] else stated
    for line in lines:
        unit, weighted = _DECIBELS.search(line), _WEIGHTED.search(line)
        # "Range: 30 to 130 dB(A)" and "A-weighted total: 45" say nothing of the columns.
        if re.search(r"\d\W{0,2}db|\bpeak|total|overall|\btime\b|calib", line, re.IGNORECASE):
            continue
        if weighted or unit:
            letter = _letter(weighted) if weighted else unit and unit["weighting"]
            digital = bool(unit and unit["digital"])
            stated = Quantity(_weighting(letter), digital=digital).within(stated)
    return stated


def _take(pattern: re.Pattern[str], text: str) -> tuple[str, re.Match[str] | None]:
    matches = list(pattern.finditer(text))
    return pattern.sub(" ", text), max(matches, key=lambda match: len(match[0]), default=None)


def _letter(weighted: re.Match[str]) -> str:
    return weighted["before"] or weighted["after"] or "Z"


def _weighting(letter: str | None) -> str:
    return {"LIN": "Z", "L": "Z", "F": ""}.get(upper := (letter or "").upper(), upper)


def _is_symbol(match: re.Match[str]) -> bool:
    """Tell LAS and LE from Las Vegas and Le Mans."""
    if match["kind"] or match["percent"] or match["apart"]:
        return True
    letters = match[0].replace("p", "")
    return letters.isupper() or (letters.islower() and match.string.strip() == match[0] != "l")


def _from_symbol(match: re.Match[str]) -> Quantity:
    late, kind = (match["late"] or "").upper(), (match["kind"] or "").lower()
    kind = "peak" if kind.startswith("p") else kind.replace("t", "T") if "eq" in kind else kind
    if percent := match["percent"] or match["apart"]:
        kind = f"{float(percent.replace(',', '.')):g}"
    return Quantity(
        weighting=_weighting(match["weighting"]) or late.strip("FSI"),
        detector=(match["detector"] or "").upper() or late.strip("ACZ"),
        kind="E" if match["exposure"] else kind,
    )


def _take_band(text: str) -> tuple[str, float | None]:
    for match in _BAND.finditer(text):
        hertz, rest = to_frequency(match[0]), text.replace(match[0], " ", 1)
        alone = all(word in _FILLERS or word == "f" for word in re.findall(r"[a-z]+", rest.lower()))
        # A bare number must not be that of a microphone or a position.
        plausible = hertz and hertz > 6 and (alone or hertz > 30 or not match[0].isdigit())
        if hertz and ("hz" in match[0].lower() or (plausible and is_band_centre(hertz))):
            return (re.sub(r"\bf\b", "", rest) if alone else rest), hertz
    return text, None


def _with_words(found: Quantity, words: list[str]) -> tuple[Quantity, list[str]]:
    """Take in words such as Max, Slow or A. Return those that are left."""
    left = []
    for word in words:
        lower = word.lower()
        if lower in _KIND_WORDS and not found.kind:
            weighting = found.weighting or _EXPOSURES.get(lower, "")
            found = replace(found, kind=_KIND_WORDS[lower], weighting=weighting)
        elif lower in _DETECTOR_WORDS and not found.detector:
            found = found if found.kind == "eq" else replace(found, detector=_DETECTOR_WORDS[lower])
        else:
            left.append(word)
    # In "Leq A" the letter is a weighting; in "Room A" it is not.
    if len(left) == 1 and left[0].upper() in ("A", "C", "Z") and not found.weighting:
        return replace(found, weighting=left[0].upper()), []
    return found, left
