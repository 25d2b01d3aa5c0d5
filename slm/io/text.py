"""Text files as people save them, and users' text made safe to show."""

import codecs
import unicodedata
from os import PathLike
from pathlib import Path

from slm.errors import InputError, unreadable

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LEGACY_ENCODINGS = ["cp1252", "cp1250", "cp1251", "shift_jis", "gb18030", "mac_roman"]


def read_bytes(path: str | PathLike[str], most_bytes: int) -> bytes:
    """Return a whole file, refusing one that is larger than its kind ever is."""
    try:
        with Path(path).open("rb") as file:
            too_large = Path(path).stat().st_size > most_bytes
            data = b"" if too_large else file.read(most_bytes + 1)
    except OSError as error:
        raise unreadable(str(path), error) from error
    if too_large or len(data) > most_bytes:
        raise InputError(
            f"{path}: is over the limit of {most_bytes / 2**20:g} MiB for this kind of file."
            " Check that it is the right one, or split it."
        )
    return data


def decode_text(data: bytes, name: str) -> str:
    """Return text in any common encoding, without its byte-order mark and with plain newlines."""
    encoding = next((e for mark, e in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    head = data[:4096]
    if encoding is None and 4 * head.count(0) > len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = data.decode(encoding or _legacy_encoding(data), errors="replace")
    # A file that was open when the power failed can end in zeros.
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{name}: this is not a text file. Save it as plain text or CSV.")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def read_text(path: str | PathLike[str], most_bytes: int = 2**22) -> str:
    """Return the text of a file in any common encoding."""
    return decode_text(read_bytes(path, most_bytes), str(path))


def printable(text: str) -> str:
    """Return text with control characters spelt out, so that it cannot drive a terminal."""
    if text.isprintable():
        return text
    hidden = ("Cc", "Cf", "Cs", "Zl", "Zp")
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in hidden else c for c in text)


def inert_cell(text: str) -> str:
    """Return text that a spreadsheet will not run as a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) and text != "-" else text


def _legacy_encoding(data: bytes) -> str:
    from charset_normalizer import from_bytes

    sample = data[: 2**16]
    # A few accents or degree signs among numbers are too little to go on, and mostly Western.
    if sum(byte > 127 for byte in sample) < 32:
        return "cp1252"
    best = from_bytes(sample, cp_isolation=_LEGACY_ENCODINGS).best()
    return best.encoding if best else "cp1252"
