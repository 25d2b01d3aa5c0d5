"""Flags that stand for the keys of a scenario, so that one check serves files and flags alike."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from slm.cli import console, options
from slm.errors import InputError, UsageError

SOURCE, PATH, RECEIVER, WEATHER = "Source", "Path", "Receiver", "Weather"

_UNNAMED = "the settings: "
_TABLE_KEY = re.compile(r"\b([a-z]+)\[\d+\]\.(\w+)")
_PLACE = re.compile(r"\b(?:[a-z]+\[\d+\](?:\.|: )|weather\.)|\[\d+\]")
_KEY = re.compile(r"`(\w+)`|(?<![\w/\\.-])(\w+_\w+|^\w+(?=:| =))(?![\w/\\-]|\.\w)")
_MISSING = re.compile(r"The key (\S+) is missing; add it\.")


def flag(name: str, metavar: str, explanation: str, panel: str | None = None) -> Any:
    """Return an option for `Annotated`."""
    return typer.Option(name, metavar=metavar or None, help=explanation, rich_help_panel=panel)


ScenarioFile = Annotated[
    Path | None,
    typer.Argument(metavar="SCENARIO", help="A TOML file, in place of the flags for one case."),
]
Plot = Annotated[
    Path | None, flag("--plot", "FILE", "Also draw a .png, .svg or .pdf.", options.OUTPUT)
]
Measurement = Annotated[
    str | None,
    flag("--measurement", "FILE", "A recording, slm's JSON or a table, for its spectrum.", SOURCE),
]
Channel = Annotated[
    int | None, flag("--channel", "N", "The measurement's channel, from 1.", options.CALIBRATION)
]
Level = Annotated[
    str | None, flag("--level", "DB,...", "The pressure level: dBA, or by --frequency.", SOURCE)
]
Power = Annotated[str | None, flag("--power", "DB,...", "Or the sound power level.", SOURCE)]
Frequencies = Annotated[
    str | None,
    flag(
        "--frequency",
        "HZ,...",
        "The bands of the levels, which are then unweighted. 63-8k is those octaves.",
        SOURCE,
    ),
]
Limit = Annotated[float | None, flag("--limit", "DBA", "A level to hold it against.", RECEIVER)]
Temperature = Annotated[float | None, flag("--temperature", "C", "Default: 20.", WEATHER)]
AirPressure = Annotated[float | None, flag("--air-pressure", "KPA", "Default: 101.325.", WEATHER)]


def subcommand(group: typer.Typer, name: str, examples: str, **settings: Any) -> Callable[..., Any]:
    """Return a decorator that adds a function to a group, with examples on its help page."""
    return lambda function: group.command(
        name,
        help=console.reflowed(function),
        epilog=console.examples(examples),
        context_settings=settings,
    )(function)


def parse_numbers(text: str, option: str) -> list[float]:
    """Return the numbers in text such as 78,76.5."""
    try:
        return [float(word) for word in text.split(",")]
    except ValueError:
        raise UsageError(
            f"{option} {text!r:.60} is not a list of numbers. Write 78,76.5,80."
        ) from None


def parse_frequencies(text: str, option: str) -> list[float]:
    """Return the hertz in text such as 500,1k, or the octaves in 63-8k."""
    from slm.bands import bands_between

    if "-" not in text[1:]:
        return [options.parse_frequency(word, option) for word in text.split(",")]
    low_hz, high_hz = (options.parse_frequency(word, option) for word in text.split("-", 1))
    octaves = bands_between(1, low_hz, high_hz) if 1 <= low_hz < high_hz <= 1e5 else ()
    nominal_hz = [band.nominal_hz for band in octaves]
    if nominal_hz[:1] + nominal_hz[-1:] != [low_hz, high_hz]:
        raise UsageError(f"{option} {text} is no range of octaves. Write 63-8k, or list each band.")
    return nominal_hz


class Flags:
    """The flags of a command whose parameters are named as the keys that they stand for."""

    def __init__(self, context: typer.Context) -> None:
        self.values: dict[str, Any] = {
            name: value
            for name, value in context.params.items()
            if value is not False and value not in (None, (), [])
        }
        self._names = {each.name or "": each.opts[0] for each in context.command.params}

    def table(self, *keys: str, **renamed: str) -> dict[str, Any]:
        """Return those of the keys that were given. `renamed` maps a key to its parameter."""
        parameters = {**dict(zip(keys, keys, strict=True)), **renamed}
        given = {key: name for key, name in parameters.items() if name in self.values}
        for key, name in parameters.items():
            self._names.setdefault(key, self._names[name])
        return {key: self.values[name] for key, name in given.items()}

    def parse_lists(self, *names: str) -> None:
        """Turn the text of these flags into lists of numbers."""
        for name in self.values.keys() & set(names):
            parse = parse_frequencies if name == "frequencies_hz" else parse_numbers
            self.values[name] = parse(self.values[name], self._names[name])

    def require(self, name: str) -> None:
        """Refuse to go on without a flag."""
        if name not in self.values:
            raise UsageError(f"Add {self._names[name]}.")

    def refuse_all_but(self, reason: str, *names: str) -> None:
        """Refuse the flags that would be silently ignored for some reason."""
        if extra := [name for name in self.values if name not in (*names, "output_format")]:
            raise UsageError(f"{self._names[extra[0]]} does not go with {reason}. Leave one out.")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Turn an error about keys into one about the flags that stand for them."""
        try:
            yield
        except (InputError, UsageError) as error:
            if isinstance(error, InputError) and not str(error).startswith(_UNNAMED):
                raise
            raise UsageError(self._reworded(str(error).removeprefix(_UNNAMED))) from error

    def _reworded(self, message: str) -> str:
        # A key that several tables have is told apart by a parameter such as source_height_m.
        message = _TABLE_KEY.sub(lambda key: self._names.get(f"{key[1]}_{key[2]}", key[0]), message)
        message = _PLACE.sub("", message)
        message = _KEY.sub(lambda key: self._names.get(key[1] or key[2], key[0]), message)
        message = _MISSING.sub(r"Add \1.", message)
        # Two keys may be one flag, as a level by band and one in dBA are.
        return re.sub(r"(--[\w-]+)(?:,| or) \1\b", r"\1", message)
