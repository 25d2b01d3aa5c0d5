"""The audio files that names, folders and patterns stand for."""

import glob
import os
import re
from collections.abc import Iterator
from pathlib import Path

from slm.errors import InputError, unreadable
from slm.io.audio import STANDARD_INPUT

AUDIO_SUFFIXES = (
    *(".wav", ".wave", ".bwf", ".rf64", ".bw64", ".w64", ".flac", ".ogg", ".oga", ".opus"),
    *(".mp3", ".aif", ".aiff", ".aifc", ".caf", ".au"),
)
MOST_FILES = 1_000_000

_SYSTEM_FOLDERS = ("__macosx", "$recycle.bin", "system volume information", "@eadir", "lost+found")


def find_audio(given: str) -> list[str]:
    """Return the files of one input, in the order of their names.

    A name that exists is never taken for a pattern. Patterns are expanded here, in any letter
    case, because Windows shells leave that to the program.
    """
    if given == STANDARD_INPUT:
        return [given]
    if not given:
        raise InputError("An input's name is empty. Name a file or a folder.")
    if os.path.isdir(given):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        found, advice = _in_folder(given), "the folder holds no audio files (WAV, FLAC, Ogg, MP3)"
    elif os.path.lexists(given) or not re.search(r"[*?[]", given):
        return [given]
    else:
        found, advice = _matching(given), "no audio file matches"
    files = [file for _, file in zip(range(MOST_FILES + 1), found, strict=False)]
    if not files:
        raise InputError(f"{given}: {advice}. Check the name.")
    if len(files) > MOST_FILES:
        raise InputError(f"{given}: there are over {MOST_FILES:,} files. Measure a part at a time.")
    return sorted(set(files), key=name_order)


def name_order(name: str) -> list[str]:
    """Return a key that sorts as people do: take2 before Take10."""
    return [re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name]


def _in_folder(folder: str) -> Iterator[str]:
    def refuse(error: OSError) -> None:
        raise unreadable(error.filename, error)

    visited = set()
    for parent, folders, files in os.walk(folder, onerror=refuse, followlinks=True):
        real = os.path.realpath(parent)
        if real in visited:
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not _is_litter(name))
        yield from (str(Path(parent, name)) for name in files if _is_audio(name))


def _matching(pattern: str) -> Iterator[str]:
    # Leading folders that exist are taken literally, whatever marks their names hold.
    leading = (pattern[: separator.end()] for separator in re.finditer(r"[/\\]", pattern))
    fixed = max(filter(os.path.isdir, leading), key=len, default="")
    wild = pattern[len(fixed) :]
    any_case = re.sub(
        r"\[.+?\]|([a-zA-Z])", lambda m: f"[{m[1].lower()}{m[1].upper()}]" if m[1] else m[0], wild
    )
    for match in glob.iglob(glob.escape(fixed) + any_case, recursive=True):  # noqa: PTH207
        path = Path(match)
        if any(map(_is_litter, Path(match[len(fixed) :]).parts)):
            continue
        if path.is_dir():
            yield from _in_folder(match)
        elif _is_audio(path.name) or path.suffix.lower() == (Path(wild).suffix.lower() or None):
            yield str(path)


def _is_audio(name: str) -> bool:
    return Path(name).suffix.lower() in AUDIO_SUFFIXES and not _is_litter(name)


def _is_litter(name: str) -> bool:
    return name != ".." and (name.startswith(".") or name.casefold() in _SYSTEM_FOLDERS)
