"""The settings with which events are found in a recording."""

from slm.ratings.entry import Option

ABOVE_DB = 10.0
BACKGROUND_WINDOW_S = 300.0
HYSTERESIS_DB = 3.0
LEAST_DURATION_S = 0.1
MERGE_GAP_S = 1.0

THRESHOLD = Option(
    "threshold", "number", "An event begins when LAF rises above this level.", metavar="DB"
)
ABOVE = Option(
    "above",
    "number",
    f"Or when it rises this far above the running LAF90; {ABOVE_DB:g} without --threshold.",
    metavar="DB",
)
BACKGROUND_WINDOW = Option(
    "background_window",
    "duration",
    "The time that the running LAF90 looks back over.",
    BACKGROUND_WINDOW_S,
    metavar="TIME",
)
HYSTERESIS = Option(
    "hysteresis",
    "number",
    "An event ends when the level is this far below the threshold.",
    HYSTERESIS_DB,
    metavar="DB",
)
MIN_DURATION = Option(
    "min_duration", "duration", "Shorter events are dropped.", LEAST_DURATION_S, metavar="TIME"
)
MERGE_GAP = Option(
    "merge_gap", "duration", "Events closer than this are one.", MERGE_GAP_S, metavar="TIME"
)
SLOW = Option("slow", "flag", "Find events, and LAmax, with Slow in place of Fast.", False)

EVENT_OPTIONS = (THRESHOLD, ABOVE, BACKGROUND_WINDOW, HYSTERESIS, MIN_DURATION, MERGE_GAP, SLOW)
