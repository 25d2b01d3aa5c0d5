"""The meter: blocks of samples become summaries, and summaries become levels."""
