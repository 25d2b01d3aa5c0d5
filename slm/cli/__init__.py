"""The command line: one thin module for each command.

Modules here import heavy libraries inside their functions, so that `slm --help` stays quick.
"""
