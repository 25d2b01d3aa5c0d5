"""Sound outdoors: from sources, over ground and barriers, to receivers."""
