"""TOML and JSON files that people edit, checked against a model with errors that name the key."""

import json
import tomllib
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from slm.errors import InputError, suggest
from slm.io.text import read_text

Model = TypeVar("Model", bound=BaseModel)

_MOST_PROBLEMS_SHOWN = 3


def read_settings(path: str | PathLike[str], model: type[Model]) -> Model:
    """Read a TOML file, or JSON if its name ends so, of up to 4 MiB."""
    text = read_text(path)
    language = "JSON" if Path(path).suffix.lower() == ".json" else "TOML"
    try:
        content = json.loads(text) if language == "JSON" else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid {language}: {error}. Correct it there.") from error
    return check_settings(content, model, str(path))


def check_settings(content: Any, model: type[Model], name: str) -> Model:
    """Check parsed content. `name` says in an error where it came from."""
    try:
        return model.model_validate(content)
    except ValidationError as error:
        # A misspelt key is also a missing one; the misspelling is the better news.
        found = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        problems = [_describe(problem, model) for problem in found[:_MOST_PROBLEMS_SHOWN]]
        raise InputError(f"{name}: {' '.join(problems)}") from error


def _describe(problem: Any, model: type[BaseModel]) -> str:
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in problem["loc"])
    key = "".join(parts).lstrip(".")[:200]
    if problem["type"] == "extra_forbidden":
        schema = model.model_json_schema()
        tables = [schema, *schema.get("$defs", {}).values()]
        known = [name for table in tables for name in table.get("properties", ())]
        return f"Unknown key {key}.{suggest(str(problem['loc'][-1]), known) or ' Remove it.'}"
    if problem["type"] == "missing":
        return f"The key {key} is missing; add it."
    message = problem["msg"].removeprefix("Value error, ").rstrip(".")
    given = problem["input"]
    if isinstance(given, str) and problem["type"] in ("int_type", "float_type"):
        message += ", without quotes"
    value = "" if isinstance(given, dict | list) else f" = {str(given)[:40]}"
    return f"{key}{value}: {message}." if key else f"{message}."
