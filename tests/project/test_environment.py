"""slm starts lightly, and runs on any CPU and without a cache."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

STREET = str(ROOT / "recordings" / "street.wav")
MEASURE = ["measure", STREET, "--bands", "3", "--format", "json"]
HEAVY = {"numba", "scipy", "pandas", "matplotlib", "sounddevice"}


def loaded_by(code):
    listing = "import sys; print(*{name.split('.')[0] for name in sys.modules}, *sys.modules)"
    ran = subprocess.run(
        [sys.executable, "-c", f"{code}\n{listing}"], capture_output=True, check=True
    )
    return set(ran.stdout.decode().splitlines()[-1].split())


@pytest.mark.parametrize("code", ["import slm", "from slm.cli.app import run; run(['--help'])"])
def test_starting_loads_nothing_heavy(code):
    assert not loaded_by(code) & HEAVY


def test_measuring_loads_numba_alone():
    loaded = loaded_by(f"from slm.cli.app import run; run({MEASURE!r})")
    assert not loaded & (HEAVY - {"numba", "scipy"} | {"scipy.signal"})


def test_a_generic_cpu_without_a_cache_gives_the_same_levels(tmp_path, cli):
    shutil.copytree(ROOT / "slm", tmp_path / "slm", ignore=shutil.ignore_patterns("__pycache__"))
    # A file where a folder should be cannot be written to, even by root.
    blocked = tmp_path / "slm" / "dsp" / "__pycache__"
    blocked.touch()
    nowhere = dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"], str(blocked))
    ran = subprocess.run(
        [sys.executable, "-m", "slm", *MEASURE],
        cwd=tmp_path,
        env=os.environ | nowhere | {"NUMBA_CPU_NAME": "generic"},
        capture_output=True,
        text=True,
        check=True,
    )
    assert ran.stderr == "Compiling for this computer; later runs start at once.\n"
    (generic,), (native,) = json.loads(ran.stdout)["results"], cli(*MEASURE).json["results"]
    assert generic["levels"] == pytest.approx(native["levels"], abs=0.0011)
    assert generic["bands"]["LZeq"] == pytest.approx(native["bands"]["LZeq"], abs=0.0011)
