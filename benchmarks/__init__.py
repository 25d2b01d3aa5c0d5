"""Speed and memory, each as a ratio within one run. Run as `python -m benchmarks.NAME`."""
