"""The settings of the spectrum ratings, as flags of `slm rate`."""

from slm.ratings.entry import Option, Options
from slm.ratings.spectral.loudness import FIELDS
from slm.ratings.spectral.room_uses import uses_called
from slm.ratings.spectral.speech import NORMAL_SPEECH_DB, check_speech_level

FIELD = Option("field", "text", "The sound field, for Zwicker loudness.", "free", FIELDS)
TRACE = Option("trace", "flag", "Put the loudness every 2 ms in the JSON.", False)
EDITION = Option(
    "edition",
    "text",
    "PNL, PNLT, EPNL and NC as they are today, or as in the 1974 handbook.",
    "current",
    ("current", "handbook"),
)
HELICOPTER = Option("helicopter", "flag", "PNLT and EPNL: look for tones from 50 Hz up.", False)
SHARED_TONES = Option(
    "shared_tones", "flag", "PNLT and EPNL: allow for a tone spread over two bands.", False
)
SPEECH_LEVEL = Option(
    "speech_level",
    "number",
    "AI: the rms level of speech at the listener.",
    NORMAL_SPEECH_DB,
    metavar="DB",
)
LOUDSPEAKER = Option(
    "loudspeaker", "flag", "AI: the speech is from a loudspeaker in a reverberant room.", False
)
ROOM = Option(
    "room", "text", "NC and PNC: compare with the criteria for, say, an office.", metavar="USE"
)


def check_options(options: Options) -> None:
    """Refuse a mistyped setting now, rather than after a long recording has been read."""
    check_speech_level(options.get(SPEECH_LEVEL.name, NORMAL_SPEECH_DB))
    if (room := options.get(ROOM.name)) is not None:
        uses_called(room)
