"""The live meter: a device's audio on a true timeline, measured, watched, logged and recorded."""
