"""Fixtures for every test. Signals and other plain helpers are in `tests.support`."""

import json
import os
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from slm.cli.app import run
from tests.browser import browser, page  # noqa: F401
from tests.microphone import microphone  # noqa: F401
from tests.support import SHARED

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI") and not hasattr(report, "wasxfail"):
        report.outcome, report.longrepr = "failed", f"In CI a skip fails: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("needs the reference material in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def reference(shared):
    return shared / "reference"


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} in JSON"))


@pytest.fixture
def cli(capsys, monkeypatch):
    """Run `slm` in this process at 80 columns: cli("measure", path).status, .out, .err, .json."""
    monkeypatch.setenv("COLUMNS", "80")

    def invoke(*arguments):
        capsys.readouterr()
        status = run([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        lines = [line for line in err.splitlines(True) if not line.startswith("Compiling")]
        assert "error: Unexpected" not in err, err
        return Outcome(status, out, "".join(lines))

    return invoke
