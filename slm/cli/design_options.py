"""Options of the commands that take a sample rate and no audio."""

from typing import Annotated

import typer

Rate = Annotated[
    int, typer.Option("--rate", metavar="HZ", min=8000, max=384_000, help="The sample rate.")
]
Bands = Annotated[
    int | None,
    typer.Option(
        "--bands", metavar="N", help="Bands per octave: 1, 2, 3, 6, 12 or 24. Default: 1 and 3."
    ),
]


def fractions(bands: int | None) -> tuple[int, ...]:
    """Return the series of bands that --bands stands for, or refuse one that the meter lacks."""
    from slm.meter.settings import Settings

    Settings.of(bands=bands)
    return (1, 3) if bands is None else (bands,)
