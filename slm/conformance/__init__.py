"""The tests of IEC 61672-1, IEC 61260-1, IEC 60651 and IEC 537, run on the public `Meter`.

The limits in `data` come from public transcriptions of the standards, not from their own text.
"""
