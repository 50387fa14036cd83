"""Fixtures for every test. Plain helpers are in tests/helpers/."""

import os
import signal
from pathlib import Path

import pytest

pytest.register_assert_rewrite("tests.helpers", "tests.properties")


@pytest.fixture(scope="session")
def corpus():
    """The directory of other people's files with known answers."""
    if not os.environ.get("LDSYMC_CORPUS"):
        pytest.skip("LDSYMC_CORPUS is not set")
    path = Path(os.environ["LDSYMC_CORPUS"]).resolve()
    assert path.is_dir(), f"LDSYMC_CORPUS names {path}, which is no directory"
    return path


@pytest.fixture(scope="session")
def examples():
    return Path(__file__).parent.parent / "examples"


@pytest.fixture
def write(tmp_path):
    """Writes a text to a temporary file and returns its path."""

    def write(text, name="test.idp"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture(scope="session", autouse=True)
def interruptible_children():
    """A shell starts a background job with Ctrl-C ignored, and the programs under test would inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
