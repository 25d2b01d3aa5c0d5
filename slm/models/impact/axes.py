"""The ways in which the model divides homes, people, time and frequency (NBSIR 80-2137, 6.1)."""

import numpy as np

DWELLINGS = ("single_family", "townhouse", "apartment")
ROOMS = ("kitchen", "living", "bathroom", "bedroom", "utility", "outdoors")
PEOPLE = (
    "male_home",
    "male_employed",
    "female_home",
    "female_employed",
    "school_child",
    "preschool_child",
)
DAYS = ("school_weekday", "nonschool_weekday", "weekend")
PERIODS = ("0700-0900", "0900-1700", "1700-2200", "2200-0700")
PATHS = ("primary", "secondary")
"""To a listener in the same dwelling, and to one next door."""
OCTAVES_HZ = (63, 125, 250, 500, 1000, 2000, 4000, 8000)

BEDROOM = ROOMS.index("bedroom")
NIGHT = PERIODS.index("2200-0700")
PERIOD_MINUTES = np.array([120.0, 480.0, 300.0, 540.0])
DAY_MINUTES = 1440.0
WAKING_MINUTES = 900.0
