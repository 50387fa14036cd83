"""Fixtures that reach ldsymc only as a user does."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent
ENTRY_POINTS = """[ldsymc.backends]
asp = ldsymc_asp:Asp
probe = ldsymc_probe:Probe
searcher = ldsymc_probe:Searcher
"""


@pytest.fixture(autouse=True)
def among_the_specs_with_plug_ins(tmp_path, monkeypatch):
    metadata = tmp_path / "site" / "ldsymc_asp-1.0.dist-info"
    metadata.mkdir(parents=True)
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: ldsymc-asp\nVersion: 1.0\n")
    (metadata / "entry_points.txt").write_text(ENTRY_POINTS)
    for folder in (metadata.parent, HERE / "plugin"):
        monkeypatch.syspath_prepend(folder)
        monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    monkeypatch.chdir(HERE / "specs")


@pytest.fixture
def command():
    """Runs `ldsymc`, checks its exit status and returns its standard output."""

    def command(*arguments, stdin="", status=0):
        words = [sys.executable, "-m", "ldsymc", *map(str, arguments)]
        done = subprocess.run(words, input=stdin, capture_output=True, encoding="utf-8", timeout=60)
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done.stdout

    return command
