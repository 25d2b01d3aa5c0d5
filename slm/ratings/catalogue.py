"""Every rating in one list, which drives `slm rate`, the report and the table in the docs."""

from collections.abc import Iterable, Mapping
from typing import Any

from slm.errors import UsageError, suggest
from slm.ratings.community.entries import ENTRIES as COMMUNITY
from slm.ratings.entry import Entry, Option
from slm.ratings.impulsive.entries import ENTRIES as IMPULSIVE
from slm.ratings.spectral.entries import ENTRIES as SPECTRAL

ENTRIES: dict[str, Entry] = {entry.id: entry for entry in (*SPECTRAL, *COMMUNITY, *IMPULSIVE)}
OPTIONS: dict[str, Option] = {
    option.name: option for entry in ENTRIES.values() for option in entry.options
}


def find_entries(ids: str | Iterable[str]) -> list[Entry]:
    """Look up a list of ids, or a string of them between commas or spaces, in any letter case."""
    words = ids.replace(",", " ").split() if isinstance(ids, str) else list(ids)
    wanted = dict.fromkeys(word.strip().lower().replace("_", "-") for word in words)
    if not wanted:
        raise UsageError("No rating is named. slm rate --list shows them all.")
    for word in wanted:
        if word not in ENTRIES:
            raise UsageError(
                f"Unknown rating {word[:40]!r}.{suggest(word, ENTRIES)} slm rate --list shows all."
            )
    return [ENTRIES[word] for word in wanted]


def by_family(entries: Iterable[Entry]) -> dict[str, list[Entry]]:
    """Group entries under their families, in order of first appearance."""
    families: dict[str, list[Entry]] = {}
    for entry in entries:
        families.setdefault(entry.family, []).append(entry)
    return families


def with_defaults(given: Mapping[str, Any], known: Mapping[str, Option]) -> dict[str, Any]:
    """Return a value for every known option, checking those that were given."""
    for name in given.keys() - known.keys():
        raise UsageError(f"Unknown option {name[:40]!r}.{suggest(name, known)}")
    return {name: option.checked(given.get(name)) for name, option in known.items()}
