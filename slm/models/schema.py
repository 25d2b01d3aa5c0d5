"""The parts that scenario and product files share."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from typing import Annotated, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, field_validator

from slm.errors import InputError, UsageError
from slm.io.settings_file import check_settings, read_settings
from slm.models.checks import LEVEL_RANGE_DB, POSITIVE_RANGE, Settings

FILE_VERSION = 1
UNNAMED = "the settings"
MOST_BANDS = 64
MOST_PLACES = 100
"""Sources, receivers, barriers or partition elements in one scenario."""


def _not_tiny(value: float) -> float:
    if value < POSITIVE_RANGE[0]:
        raise ValueError(f"must be at least {POSITIVE_RANGE[0]:g}")
    return value


Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Level = Annotated[Number, Field(ge=LEVEL_RANGE_DB[0], le=LEVEL_RANGE_DB[1])]
NotNegative = Annotated[Number, Field(ge=0, le=POSITIVE_RANGE[1])]
Positive = Annotated[Number, Field(gt=0, le=POSITIVE_RANGE[1]), AfterValidator(_not_tiny)]
Length = Annotated[Number, Field(gt=0, le=1e7), AfterValidator(_not_tiny)]
_Coordinate = Annotated[Number, Field(ge=-1e8, le=1e8)]
Point = tuple[_Coordinate, _Coordinate]
Name = Annotated[str, Field(max_length=200)]
FileName = Annotated[str, Field(min_length=1, max_length=4096, pattern=r"^[^\x00]*$")]


class Table(BaseModel):
    """A TOML table that takes no key but its own."""

    model_config = ConfigDict(extra="forbid", frozen=True)


class Document(Table):
    """A whole file."""

    format_version: Annotated[int, Field(strict=True)] = FILE_VERSION

    @field_validator("format_version")
    @classmethod
    def _check_version(cls, version: int) -> int:
        if version != FILE_VERSION:
            raise ValueError(f"this slm reads version {FILE_VERSION}; a later one needs an update")
        return version


Kind = TypeVar("Kind", bound=Document)


def load(settings: Settings, kind: type[Kind]) -> Kind:
    """Read and check a file, or check a mapping."""
    if isinstance(settings, str | PathLike):
        return read_settings(settings, kind)
    content = dict(settings) if isinstance(settings, Mapping) else settings
    return check_settings(content, kind, UNNAMED)


def settings_name(settings: Settings) -> str:
    """Return what errors call a file or a mapping."""
    return str(settings) if isinstance(settings, str | PathLike) else UNNAMED


@contextmanager
def blamed_on(name: str) -> Iterator[None]:
    """Put the name of a file, or of a table in it, before any error about its content."""
    try:
        yield
    except (InputError, UsageError) as error:
        raise InputError(f"{name}: {error}") from error
