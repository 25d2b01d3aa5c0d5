"""Opens the log of a run, or goes on with it if the inputs and settings are still the same."""

import hashlib
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

import slm
from slm.errors import OutputError, UsageError, unreadable
from slm.io.level_log import LevelLog, open_log
from slm.io.log_file import Mark, text_path
from slm.io.output import check_output, writing
from slm.meter.settings import Settings
from slm.survey.journal import JOURNAL_VERSION, Fingerprint, Journal, stopped_run
from slm.survey.timeline import Timeline

_START_AGAIN = "Start again with --overwrite, or choose another name for the log."


@contextmanager
def open_journalled_log(
    path: Path,
    timelines: Sequence[Timeline],
    settings: Settings,
    *,
    align: bool,
    overwrite: bool,
    resume: bool,
) -> Iterator[tuple[LevelLog, Journal | None]]:
    """Open a log with its journal, which is deleted once the run is complete."""
    opened = partial(open_log, settings=settings, starts=[line.start for line in timelines])
    piped = any(recording.pipe for line in timelines for recording in line.recordings)
    if piped or (path.exists() and not path.is_file()):
        if resume:
            raise UsageError("--resume needs files as inputs and as the log, not pipes.")
        with opened(path, overwrite=overwrite) as log:
            yield log, None
        return

    beside, fingerprint = Path(f"{path}.resume"), _fingerprint(timelines, settings, align)
    stopped = stopped_run(beside) if beside.exists() and text_path(path).exists() else None
    if stopped and not (resume or overwrite):
        raise OutputError(f"{path} is unfinished. Add --resume to go on, or --overwrite.")
    mark = _mark_to_resume(path, stopped, fingerprint, overwrite) if resume and stopped else None
    if resume and not (stopped or overwrite) and path.exists():
        with _extending(path) as again, opened(again, overwrite=True) as log:
            yield log, None
    else:
        if not mark:
            check_output(path, overwrite=overwrite or resume)
            with writing(beside):
                beside.unlink(missing_ok=True)
        with (
            opened(path, overwrite=overwrite or resume, mark=mark) as log,
            closing(Journal(beside, fingerprint)) as journal,
        ):
            yield log, journal
    beside.unlink(missing_ok=True)


def _mark_to_resume(
    path: Path, stopped: tuple[Fingerprint, Mark], fingerprint: Fingerprint, overwrite: bool
) -> Mark | None:
    """Return where the stopped run left the log, or None to start from the beginning."""
    earlier, mark = stopped
    changed = [what for what, digest in fingerprint.items() if earlier.get(what) != digest]
    if changed and not overwrite:
        raise OutputError(
            f"{path} cannot be resumed: the {changed[0]} changed since it was begun. {_START_AGAIN}"
        )
    return mark if mark.size and not changed else None


@contextmanager
def _extending(path: Path) -> Iterator[Path]:
    """Give a scratch name for a log that replaces `path` only if it begins with all of that.

    Without a journal, measuring again is the only way to tell that nothing has changed.
    """
    with writing(path):
        scratch = tempfile.TemporaryDirectory(prefix=".slm-", dir=path.parent)
    with scratch as folder:
        yield (again := Path(folder, path.name))
        with writing(path):
            with path.open("rb") as old, again.open("rb") as new:
                same = all(
                    part == new.read(len(part)) for part in iter(lambda: old.read(2**20), b"")
                )
            if not same:
                raise OutputError(
                    f"{path} cannot be resumed: the inputs or settings changed, as they now give"
                    f" other rows. {_START_AGAIN}"
                )
            again.replace(path)


def _fingerprint(timelines: Sequence[Timeline], settings: Settings, align: bool) -> Fingerprint:
    """Return digests of all that the log depends on, by what a message calls it."""
    inputs, choices = hashlib.sha256(), hashlib.sha256(repr((settings, align)).encode())
    for timeline in timelines:
        for file in timeline.files:
            try:
                status = Path(file).stat()
            except OSError as error:
                raise unreadable(file, error) from error
            inputs.update(ascii((file, status.st_size, status.st_mtime_ns)).encode())
        spans = [(piece.origin, piece.first, piece.stop) for piece in timeline.pieces]
        calibrations = timeline.recordings[0].calibrations
        chosen = timeline.source, timeline.start, timeline.channels, calibrations, spans
        choices.update(ascii(chosen).encode())
    return {
        "version of slm": f"{slm.__version__}/{JOURNAL_VERSION}",
        "input files": inputs.hexdigest(),
        "settings": choices.hexdigest(),
    }
