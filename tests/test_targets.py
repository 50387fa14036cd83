"""The plug-in of the manual, installed from outside the package."""

import json
import re
import sys
import tomllib
import zipfile
from importlib.metadata import entry_points

import pytest

from ldsymc.targets import find_backend
from tests.helpers.programs import cli, needs, run
from tests.solving.samples import KNAPSACK, TRIANGLE


def wheel_of_the_manual(manual, directory):
    """Packed here, since a build backend would have to come from the network."""
    files = dict(re.findall(r"```\w+\n# (\S+\.(?:py|toml))\n(.*?)```", manual, re.DOTALL))
    project = tomllib.loads(files.pop("pyproject.toml"))["project"]
    ((group, entries),) = project["entry-points"].items()
    stem = f"{project['name'].replace('-', '_')}-{project['version']}"
    metadata = {
        "METADATA": f"Metadata-Version: 2.1\nName: {project['name']}\nVersion: {project['version']}\n",
        "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        "entry_points.txt": f"[{group}]\n"
        + "".join(f"{name} = {value}\n" for name, value in entries.items()),
        "RECORD": "",
    }
    with zipfile.ZipFile(directory / f"{stem}-py3-none-any.whl", "w") as wheel:
        for name, text in [*files.items(), *((f"{stem}.dist-info/{n}", t) for n, t in metadata.items())]:
            wheel.writestr(name, text)
    return wheel.filename


def test_the_plug_in_of_the_manual_installs_and_does_everything(examples, write, tmp_path, monkeypatch):
    needs("clingo")
    wheel, site = (
        wheel_of_the_manual((examples.parent / "docs/backends.md").read_text(), tmp_path),
        tmp_path / "site",
    )
    installed = run(sys.executable, "-m", "pip", "install", "--no-index", "--target", site, wheel)
    assert installed.status == 0, installed.stderr
    monkeypatch.syspath_prepend(site)

    assert cli("count", write(TRIANGLE), "-t", "asp").stdout == "6\n"
    solved = cli("solve", write(KNAPSACK), "-t", "asp", "--maximize", "Worth", "--json")
    assert json.loads(solved.stdout) == {
        "status": "optimal",
        "objective": 10,
        "bound": 10,
        "models": [{"Taken": [[1], [2], [4]]}],
    }
    cli(write(TRIANGLE), "-o", tmp_path / "ground.lp")
    answer = run("clingo", tmp_path / "ground.lp").stdout
    assert cli("decode", write(TRIANGLE), "-t", "asp", stdin=answer).stdout.endswith("// satisfiable\n")


@pytest.mark.parametrize(
    ("value", "complaint"), [("absent:Backend", "cannot load"), ("json:dumps", "not a subclass")]
)
def test_a_broken_plug_in_hinders_only_itself(write, tmp_path, monkeypatch, value, complaint):
    (tmp_path / "broken-1.dist-info").mkdir()
    write("Name: broken\nVersion: 1\n", "broken-1.dist-info/METADATA")
    write(f"[ldsymc.backends]\nbroken = {value}\n", "broken-1.dist-info/entry_points.txt")
    monkeypatch.syspath_prepend(tmp_path)
    assert complaint in cli(write(TRIANGLE), "-t", "broken").stderr
    assert cli(write(TRIANGLE), "-o", tmp_path / "out.opb").status == 0


def test_the_targets_that_need_no_search_are_those_of_the_entry_points():
    for entry in entry_points(group="ldsymc.backends"):
        assert type(find_backend(entry.name)) is entry.load()
