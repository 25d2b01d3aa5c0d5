"""The live meter's displays: a terminal screen, a page in a browser, and plain lines."""
