"""The report: one page that works offline and prints, from findings and their provenance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from slm.meter.clock import stamp, time_after
from slm.ratings.catalogue import ENTRIES
from slm.ratings.entry import Need
from slm.ratings.history import whole_span_s
from slm.ratings.periods import UNDATED
from slm.survey.findings import Findings
from slm.views.details import DetailTable, detail_tables, shown_value
from slm.views.html import inline_svg, render
from slm.views.report_charts import charts
from slm.views.terminal import duration

if TYPE_CHECKING:
    from slm.io.profile import Profile

_EVENT_COLUMNS = ("LAmax", "LAE", "LCE", "LCpeak", "LZpeak", "PNLmax", "EPNL")


@dataclass(frozen=True, kw_only=True)
class Cover:
    """What the user says of the report, and how it was made.

    Attributes
    ----------
    checksums : dict of str
        The SHA-256 of every file that was read.
    failures : list of str
        What was asked for and could not be given.
    """

    title: str
    site: str = ""
    author: str = ""
    notes: str = ""
    command: str
    checksums: dict[str, str]
    failures: Sequence[str] = ()
    profile: "Profile | None" = None


def report_page(cover: Cover, findings: Sequence[Findings]) -> str:
    """Return the whole page."""
    return render(
        "report.html",
        cover=cover,
        parts=[_part(each, cover.profile) for each in findings],
        made=_clock(datetime.now().astimezone().replace(microsecond=0)),
        entries=ENTRIES,
        shown=shown_value,
    )


def _part(findings: Findings, profile: "Profile | None") -> dict[str, Any]:
    subject, ratings = findings.rated.subject, findings.rated.ratings
    channel = f", channel {subject.channel}" * (subject.channel > 1)
    calibration = list(_calibration(findings, profile))
    own = {n: [w for w in r.warnings if w not in subject.warnings] for n, r in ratings.items()}
    headlined = [name for name in ("l90", "lden", "ldn", *findings.named) if name in ratings]
    qualified = (f"{ENTRIES[n].title}: {w}" for n in headlined if ratings[n].value for w in own[n])
    return {
        "name": subject.source + channel,
        "period": _period(findings),
        "headline": findings.headline,
        "limits": findings.limits,
        "caveats": list(dict.fromkeys([*_caveats(findings, profile), *qualified])),
        "calibration": calibration,
        "notes": subject.notes,
        "charts": [(c.title, inline_svg(c.figure, c.title), c.caption) for c in charts(findings)],
        "tables": [*_days(findings), *_loudest(findings)],
        "ratings": [(ENTRIES[name], rating, own[name]) for name, rating in ratings.items()],
    }


def _period(findings: Findings) -> str:
    subject, history = findings.rated.subject, findings.history
    words = [f"{duration(subject.duration_s)} measured"] if subject.duration_s else []
    if subject.start:
        words.append(f"from {_clock(subject.start)}")
    if history and history.origin:
        _, last_s = whole_span_s(history)
        words.append(f"to {_clock(time_after(history.origin, last_s))}")
    return " ".join(words)


def _caveats(findings: Findings, profile: "Profile | None") -> Iterator[str]:
    subject = findings.rated.subject
    if subject.unit == "dBFS":
        yield "Not calibrated: levels are in dB re a sample of 1.0, and are not sound pressure."
    if profile and findings.result:
        checks = profile.of_channel(subject.channel).checks
        if not checks:
            yield "The calibration's drift was not checked."
        for check in checks:
            if not check.passed:
                yield f"The calibration drifted by {check.drift_db:+.2f} dB, past its limit."
    if subject.overload and not any("verload" in warning for warning in subject.warnings):
        yield "Overload: the true levels may be higher."
    yield from subject.warnings


def _calibration(findings: Findings, profile: "Profile | None") -> Iterator[str]:
    result = findings.result
    if result is None:
        yield "As made by the instrument or author of the table."
    elif result.full_scale_db is None:
        yield "None."
    else:
        yield f"Full scale {result.full_scale_db:g} dB peak ({result.calibration_source})."
    if profile and result:
        table = profile.of_channel(result.channel)
        if table.created:
            yield f"The profile was made on {_clock(table.created)} ({table.method})."
        for check in table.checks:
            limit = f"limit {check.limit_db:g} dB"
            yield f"Drift on {_clock(check.time)}: {check.drift_db:+.2f} dB ({limit})."


def _days(findings: Findings) -> Iterator[DetailTable]:
    """Yield the table by day of the first whole-day rating, and of each that was asked for."""
    ratings = findings.rated.ratings
    by_day = [name for name, rating in ratings.items() if len(rating.details.get("days", ())) > 1]
    chosen = [name for name in by_day if name in findings.named]
    for name in chosen or [name for name in ("lden", "ldn") if name in by_day][:1]:
        for key, title in {"periods": "by period", "days": "by day"}.items():
            for table in detail_tables({key: ratings[name].details.get(key)}, ratings[name].unit):
                yield table._replace(title=f"{ENTRIES[name].title} {title}")


def _loudest(findings: Findings) -> Iterator[DetailTable]:
    if not findings.loudest:
        return
    events, rank = findings.loudest
    names = [name for name in dict.fromkeys([rank, *_EVENT_COLUMNS]) if events.first_of(name)]
    units = dict.fromkeys(names, findings.level_unit)
    units |= {"duration_s": "s"} if "duration_s" in events.values else {}
    rows = [
        [
            _clock(time_after(events.origin, round(offset_s)))
            if events.origin
            else f"{offset_s:.1f} s",
            *(shown_value(float(events.values[name][row]), unit) for name, unit in units.items()),
        ]
        for row in np.argsort(-events.values[rank], kind="stable")
        for offset_s in [float(events.offset_s[row])]
    ]
    headers = [f"{name.removesuffix('_s')} ({unit})" for name, unit in units.items()]
    listed = findings.supplied(Need.EVENTS)
    title = (
        f"Loudest events ({len(rows)} of {len(listed)})" if listed else "Loudest rows of the log"
    )
    yield DetailTable(title, ["Time", *headers], rows)


def _clock(time: datetime) -> str:
    text = stamp(time, milliseconds=False)
    return text[11:] if time.date() == UNDATED else text.replace("T", " ")
