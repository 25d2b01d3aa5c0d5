"""Files and devices: audio and its metadata, profiles, and tables in and out."""
