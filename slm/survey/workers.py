"""Who measures stretches: nobody but this process, processes beside it, or a Dask cluster."""

import logging
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np

from slm.errors import SlmError, UsageError
from slm.meter.integrator import Integrator
from slm.meter.settings import Settings, Setup
from slm.survey.stretches import Outcome, Stretch
from slm.survey.timeline import Timeline

MOST_JOBS = 1024

Awaited = Callable[[], Outcome | None]
"""Waits for a stretch. None means that its worker was lost."""

# The samples that repay starting a worker: a fork is quick, and a new interpreter is not.
_SAMPLES_PER_WORKER = {"fork": 10**7, "spawn": 10**8}
_MOST_WINDOWS_WORKERS = 61
_CLUSTER_PATIENCE_S = 10

_cancelled: Any = None


@dataclass(frozen=True)
class Pool:
    """`size` workers. `submit` returns None for a stretch that the caller must measure itself."""

    size: int = 1
    submit: Callable[[Stretch], Awaited | None] = lambda stretch: None
    remote: bool = False


ALONE = Pool()


def open_pool(
    jobs: int | None, scheduler: str | None, timelines: Sequence[Timeline], settings: Settings
) -> AbstractContextManager[Pool]:
    """Return as many workers as the work repays, up to `jobs` or else one for each core."""
    if jobs is not None and not (isinstance(jobs, int) and 1 <= jobs <= MOST_JOBS):
        raise UsageError(f"{jobs} jobs cannot be run; give 1 to {MOST_JOBS}.")
    if scheduler:
        return _cluster(scheduler, jobs)
    method = "fork" if sys.platform == "linux" and threading.active_count() == 1 else "spawn"
    samples = sum(timeline.workload for timeline in timelines)
    size = min(jobs or _cores(), samples // _SAMPLES_PER_WORKER[method])
    if sys.platform == "win32":
        size = min(size, _MOST_WINDOWS_WORKERS)
    if size < 2:
        return nullcontext(ALONE)
    return _processes(size, method, timelines[0].setup(timelines[0].channels[0], settings))


def _cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


@contextmanager
def _processes(size: int, method: str, setup: Setup) -> Iterator[Pool]:
    import multiprocessing
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

    def submit(stretch: Stretch) -> Awaited | None:
        def wait() -> Outcome | None:
            try:
                return future.result()
            except BrokenExecutor:
                return None

        try:
            future = executor.submit(_measure, stretch)
        except (BrokenExecutor, OSError):
            return None
        return wait

    # Workers then inherit the loaded kernels, or find them compiled.
    Integrator(setup).process(np.zeros(setup.sample_rate + 2**15))
    try:
        context = multiprocessing.get_context(method)
        cancelled = context.RawValue("b", False)
        executor = ProcessPoolExecutor(size, context, _begin, (cancelled,))
    except (OSError, NotImplementedError) as error:
        logging.getLogger("slm").info("Working alone, as no worker can start: %s", error)
        yield ALONE
        return
    try:
        yield Pool(size, submit)
    finally:
        cancelled.value = True
        executor.shutdown(cancel_futures=True)


def _begin(cancelled: Any) -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""
    from multiprocessing import parent_process

    def follow_parent() -> None:
        parent_process().join()  # type: ignore[union-attr]
        os._exit(1)

    global _cancelled
    _cancelled = cancelled
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow_parent, daemon=True).start()


def _measure(stretch: Stretch) -> Outcome:
    return stretch.measure(lambda: _cancelled.value)


@contextmanager
def _cluster(address: str, jobs: int | None) -> Iterator[Pool]:
    try:
        from distributed import Client
    except ImportError:
        raise SlmError("--scheduler needs Dask. Run pip install 'slm-meter[cluster]'.") from None

    def submit(stretch: Stretch) -> Awaited:
        def wait() -> Outcome:
            try:
                return future.result()
            except Exception as error:
                raise SlmError(
                    f"{address}: the cluster failed on {stretch.audio.source} ({error!r:.200})."
                    " Check that its workers have this version of slm and enough memory."
                ) from error

        future = client.submit(stretch.measure, pure=False)
        return wait

    try:
        client = Client(address, timeout=_CLUSTER_PATIENCE_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SlmError(
            f"{address}: no Dask scheduler answers. Check the address, such as tcp://host:8786."
        ) from error
    with client:
        if not (threads := sum(client.nthreads().values())):
            logging.getLogger("slm").info("Waiting for the cluster to have a worker.")
            client.wait_for_workers(1)
        yield Pool(max(jobs or threads, 2), submit, remote=True)
