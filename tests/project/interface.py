"""Lists what programs can rely on. `python -m tests.project.interface` pins whatever is new."""

import dataclasses
import inspect
import io
import json
import re
import shlex
import tempfile
from collections import defaultdict
from contextlib import chdir, redirect_stderr, redirect_stdout
from importlib import import_module
from pathlib import Path

import typer

from slm.cli.app import build, run
from slm.ratings.catalogue import ENTRIES
from tests.support import ROOT

RELEASED = Path(__file__).parent / "released"
PINS = RELEASED / "interface.txt"

_MODULES = ("slm", "slm.ratings", "slm.models")
_HELPERS = {
    "trains": "gated_tone_levels detector_maximum_db pulse_spectrum train_lines"
    " johnson_robinson_level_db",
    "booms": "peak_level_db boom_csel csel_from_bands annoyance_ratio indoor_range_db"
    " floor_vibration",
    "attitudes": "normalised_percent implied_shift_db night_adjustment_db final_percent",
}
_RETURNED = {
    "slm.measure_survey()": ("slm.survey.survey", "SurveyResult"),
    "slm.listen()": ("slm.live.listen", "Listener"),
    "slm.read_log()": ("slm.survey.table_evidence", "TableEvidence"),
    "slm.ratings.screen_blasts()": ("slm.ratings.impulsive.screening", "BlastList"),
}
_INTERNAL = {"slm.read_log()": {"evidence", "withheld", "rate"}}
_RUNS = """
measure recordings/street.wav --bands 1 --interval 5
events recordings/street.wav --threshold 68
rate recordings/flyover.wav
rate recordings/hammering.wav
rate examples/ventilation.csv
rate examples/meter-log.csv --tz Europe/Berlin
rate examples/shift.csv
rate examples/flights.csv
rate examples/blasts.csv --ratings cdnl --dnl 60 --population 1200
calibrate calibration/calibrator.wav --level 94 -o SCRATCH/mic.toml
calibrate calibration/calibrator-after.wav --check calibration/usb-microphone.toml
verify --rate 8000 --bands 1
filters --bands 1
db sum 68 79
db convert --power 0.01 --area 314
db wavelength 500
db diff 58 52
db mean 90 70 --durations 10,30
db weight 76 78 82 --frequency 63-250
db directivity 83 80 74 80
predict guide
predict outdoor examples/outdoor.toml
predict traffic examples/traffic.toml
predict construction examples/construction.toml
predict room examples/room.toml
predict speech --noise 73 --distance 2
predict awakening --sel 90 --reduction 15 --events 6
impact tests/project/released/product.toml --quieter 5
"""


def pinned():
    """Return the released interface, as a set of (subject, item)."""
    lines = (line.split(": ", 1) for line in PINS.read_text("utf-8").splitlines())
    return {(subject, item) for subject, items in lines for item in items.split(", ")}


def current():
    """Return today's interface, as a set of (subject, item)."""
    ratings = (("ratings", name) for name in ENTRIES)
    return {*_python(), *_flags(typer.main.get_command(build()), "slm"), *ratings, *_outputs()}


def _python():
    modules = {name: import_module(name).__all__ for name in _MODULES}
    modules |= {f"slm.ratings.impulsive.{name}": text.split() for name, text in _HELPERS.items()}
    for module, names in modules.items():
        for name in names:
            yield module, name
            thing = getattr(import_module(module), name)
            if inspect.isfunction(thing):
                yield from _arguments(f"{module}.{name}", thing)
            elif inspect.isclass(thing) and not issubclass(thing, Exception):
                yield from _arguments(f"{module}.{name}", thing)
                yield from _members(f"{module}.{name}", thing)
    for subject, (module, name) in _RETURNED.items():
        yield from _members(subject, getattr(import_module(module), name))


def _members(subject, kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("slm.")]
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    for name in {field.name for field in fields}.union(*map(vars, own)):
        if not name.startswith("_") and name not in _INTERNAL.get(subject, ()):
            yield subject, f".{name}"
            if inspect.isroutine(member := getattr(kind, name, None)):
                yield from _arguments(f"{subject}.{name}", member)


def _arguments(subject, function):
    """Name each argument: `2.bands` may be given second, and `bands=` may be left out."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, parameter in enumerate(parameters, start=1):
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield subject, f"{place}.{parameter.name}"
        optional = parameter.default is not parameter.empty
        if optional or parameter.kind is not parameter.POSITIONAL_OR_KEYWORD:
            yield subject, parameter.name + "=" * optional


def _flags(command, subject):
    for parameter in command.params:
        for flag in (*parameter.opts, *parameter.secondary_opts):
            if flag.startswith("-"):
                yield f"$ {subject}", flag
    for name, subcommand in getattr(command, "commands", {}).items():
        yield f"$ {subject}", name
        yield from _flags(subcommand, f"{subject} {name}")


def _outputs():
    with chdir(ROOT), tempfile.TemporaryDirectory() as scratch:
        for line in _RUNS.strip().splitlines():
            words = [word.replace("SCRATCH", scratch) for word in shlex.split(line)]
            command = re.match(r"(db|predict) \w+|\w+", line)[0]
            yield from _keys(json.loads(_printed(words, "json")), f"json {command} ")
            if command in {"measure", "events", "rate"}:
                header = _printed(words, "csv").partition("\n")[0]
                yield from ((f"csv {command}", name) for name in header.strip().split(","))


def _printed(words, form):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = run([*words, "--format", form])
    assert status == 0, f"{words}\n{err.getvalue()}"
    return out.getvalue()


def _keys(value, path):
    if isinstance(value, list):
        for item in value:
            yield from _keys(item, path)
    elif isinstance(value, dict):
        for key, item in value.items():
            # Keys such as dates and frequencies are data, not names.
            named = key[:1].isalpha()
            if named:
                yield path.strip(), key
            yield from _keys(item, f"{path}.{key if named else '*'}")


def _pin(pairs):
    items = defaultdict(list)
    for subject, item in sorted(pairs):
        items[subject].append(item)
    PINS.write_text("".join(f"{s}: {', '.join(each)}\n" for s, each in items.items()), "utf-8")


if __name__ == "__main__":
    _pin(pinned() | current())
