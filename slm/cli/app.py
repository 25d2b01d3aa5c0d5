"""The `slm` command: finds the subcommand, and turns errors into one line and an exit status."""

import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any, NoReturn

import typer

import slm
from slm.cli import console
from slm.errors import SlmError, UsageError

COMMANDS = {
    "Measure": ("measure", "live", "events", "devices"),
    "Rate and report": ("rate", "report"),
    "Calibrate and verify": ("calibrate", "verify", "filters"),
    "Calculate and predict": ("db", "predict", "impact"),
}
"""Each has a module here with `command` (a function or a Typer group) and `EXAMPLES`."""

_EXAMPLES = """
slm measure street.wav --full-scale 120 --bands 3
slm measure --help
"""


def build(only: str | None = None) -> typer.Typer:
    """Return the application, with one command if it is named, since each takes time to load."""
    app = typer.Typer(
        callback=_root,
        epilog=console.examples(_EXAMPLES),
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode="rich",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    panels = {name: panel for panel, names in COMMANDS.items() for name in names}
    for name in [only] if only in panels else panels:
        module, panel = import_module(f"slm.cli.{name}"), panels[name]
        shown: dict[str, Any] = {
            "epilog": console.examples(module.EXAMPLES),
            "rich_help_panel": panel,
        }
        if isinstance(module.command, typer.Typer):
            app.add_typer(module.command, name=name, **shown)
        else:
            app.command(name, help=console.reflowed(module.command), **shown)(module.command)
    return app


def run(arguments: Sequence[str]) -> int:
    """Run a command line and return its exit status."""
    debug = "--debug" in arguments
    arguments = [argument for argument in arguments if argument != "--debug"]
    try:
        with console.notices(logging.DEBUG if debug else logging.INFO):
            build(arguments[0] if arguments else None)(arguments, prog_name="slm", obj=arguments)
    except SystemExit as ended:
        return int(ended.code or 0)
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        if debug:
            raise
        if isinstance(error, SlmError):
            console.error(str(error))
            return 2 if isinstance(error, UsageError) else 1
        if isinstance(error, OSError):
            console.error(f"{error}. Check the file, and that there is room for the output.")
        else:
            console.error(f"Unexpected {error!r}. Please report it, with the output of --debug.")
        return 1
    return 0


def main() -> NoReturn:
    """Run the process's command line."""
    # slm multiplies no large matrices, and idle BLAS threads would spin on every core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    sys.exit(run(sys.argv[1:]))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"slm {slm.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
    debug: Annotated[bool, typer.Option("--debug", help="Show a traceback on an error.")] = False,
) -> None:
    """A sound level meter for recordings and live audio, with noise ratings."""
