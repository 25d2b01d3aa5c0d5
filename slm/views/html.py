"""Self-contained HTML pages: escaped templates, a shared print-friendly frame and inline plots."""

import hashlib
import io
import re
from functools import cache
from typing import Any

import jinja2
import matplotlib
from markupsafe import Markup
from matplotlib.figure import Figure

import slm
from slm.views.terminal import decibels, duration

_TAG = re.compile(r"<[^>]+>")
_ID_OR_LINK = re.compile(r'( id="|url\(#|href="#)')


def render(template: str, **context: Any) -> str:
    """Return a page from `templates/`. Every value is escaped, and an unknown name is an error."""
    return _environment().get_template(template).render(**context)


def inline_svg(figure: Figure, description: str) -> Markup:
    """Return a figure as an <svg> element, with a description for those who cannot see it."""
    drawing = io.StringIO()
    no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "slm"}):
        figure.savefig(drawing, format="svg", metadata=no_metadata)
    rest = drawing.getvalue().partition("<svg")[2]
    # Matplotlib numbers the parts of every figure alike, but ids must be unique in a page.
    prefix = f"f{hashlib.sha256(rest.encode()).hexdigest()[:6]}-"
    rest = _TAG.sub(lambda tag: _ID_OR_LINK.sub(rf"\g<1>{prefix}", tag[0]), rest)
    return Markup('<svg role="img" aria-label="{}"').format(description) + Markup(rest)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("slm.views"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(decibels=decibels, duration=duration)
    environment.globals["version"] = slm.__version__
    return environment
