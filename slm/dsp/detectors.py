"""The time weightings: F and S of IEC 61672-1 (5.8), and the two-stage I of IEC 60651."""

TIME_CONSTANTS_S = {"F": 0.125, "S": 1.0, "I": 0.035}
IMPULSE_HOLD_S = 1.5

# From rest, a detector is within 0.011 dB of a steady level after six time constants.
SETTLING_S = {name: 6 * seconds for name, seconds in TIME_CONSTANTS_S.items()}
