"""Turns tables into levels against time, or into events: any meter's log, and slm's own."""
