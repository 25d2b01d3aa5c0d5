"""Recordings on a clock: files and folders become results, timelines and events."""
