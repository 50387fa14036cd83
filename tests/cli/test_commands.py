import gzip
import json
import os
import subprocess
import sys

import pytest

from tests.helpers.programs import cli, run, run_ldsymc
from tests.solving.samples import HOPELESS, KNAPSACK, PIGEONS, TRIANGLE

GRAPHS = """
vocabulary V { type Node  Edge(Node, Node) }
theory T : V { !x: ~Edge(x, x).  !x y: Edge(x, y) => Edge(y, x). }
"""
EVERY_KIND = """
vocabulary V { type T  Given(T)  Chosen(T)  Pair(T, T)  f(T) : T  flag  k : T  partial none : T }
theory Th : V {
    flag.  Given(k).  !x: (Chosen(x) <=> Given(x)) & f(x) = k & none ~= x.
    !x y: Pair(x, y) <=> Given(x) & ~Given(y).
}
structure S : V { T = {"é"; 3}  Given = {"é"} }
"""


def answer(*words):
    outcome = cli("solve", *words, "--json")
    assert outcome.status == 0, outcome.stderr
    return json.loads(outcome.stdout)


def test_json_has_each_kind_of_symbol_and_no_input(write):
    model = {
        "Chosen": [["é"]],
        "Pair": [["é", 3]],
        "f": [[3, "é"], ["é", "é"]],
        "flag": True,
        "k": "é",
        "none": None,
    }
    assert answer(write(EVERY_KIND)) == {"status": "sat", "objective": None, "bound": None, "models": [model]}


def test_unsatisfiable_is_an_answer_and_says_at_which_sizes(write):
    words = write(PIGEONS), "-D", "Pigeon=3", "--size", 2
    assert answer(*words) == {"status": "unsat", "objective": None, "bound": None, "models": []}
    assert cli("solve", *words) == (0, "// unsatisfiable with Pigeon of size 3, Hole of size 2\n", "")
    assert cli("count", *words) == (0, "0\n", "")


@pytest.mark.parametrize(("flags", "count"), [((), 1), (("-n", 4), 4), (("-n", 9), 6), (("--all",), 6)])
def test_listing_loses_no_model_to_symmetry(write, flags, count):
    models = answer(write(TRIANGLE), *flags)["models"]
    assert len(models) == len(set(map(str, models))) == count
    assert cli("solve", write(TRIANGLE), *flags).stdout.count("structure Model") == count


def test_models_that_agree_on_the_output_vocabulary_are_one(write):
    spec = write("vocabulary O { p } vocabulary V { extern vocabulary O  q r } theory T : V { p | q | r. }")
    assert cli("count", spec).stdout == "7\n"
    assert cli("count", spec, "--output-vocabulary", "O").stdout == "2\n"
    assert sorted(map(str, answer(spec, "--output-vocabulary", "O", "--all")["models"])) == [
        "{'p': False}",
        "{'p': True}",
    ]


@pytest.mark.parametrize("kind", ["isomorphism", "symmetry"])
def test_up_to_gives_one_model_per_class(write, kind):
    words = write(GRAPHS), "--size", 5, "--up-to", kind
    assert cli("count", *words).stdout == "34\n"
    assert len(answer(*words, "--all")["models"]) == 34


def test_a_count_of_any_length_is_printed(write):
    spec = write("vocabulary V { type T  P(T, T) } theory Th : V { }")
    assert len(run_ldsymc("count", spec, "--size", 200).stdout.strip()) == 12042


def test_optimising_tells_each_improvement(write):
    outcome = cli("solve", write(KNAPSACK), "--minimize", "-sum{i: Taken(i): i + 1}")
    assert outcome.stdout.endswith("// optimal, objective -10\n")
    values = [int(line.removeprefix("objective ")) for line in outcome.stderr.splitlines()]
    assert values == sorted(set(values), reverse=True)
    assert values[-1] == -10
    assert cli("count", write(KNAPSACK), "--maximize", "sum{i: Taken(i): i}").stdout == "3\n"


def test_a_range_of_sizes_stops_at_the_first_with_a_model(write):
    words = "solve", write(PIGEONS), "-D", "Pigeon=3", "--size"
    assert cli(*words, "1..9").stdout.endswith("// satisfiable with Pigeon of size 3, Hole of size 3\n")
    assert cli(*words, "1..2").stdout == "// unsatisfiable with Pigeon of size 3, Hole of size 1..2\n"
    assert len(answer(*words[1:], "1..9", "--all")["models"]) == 6


def test_the_time_limit_covers_reading(write, tmp_path):
    os.mkfifo(tmp_path / "never.idp")
    outcome = cli("solve", tmp_path / "never.idp", "--time-limit", 0.1)
    assert (outcome.status, outcome.stdout) == (3, "// unknown\n")


@pytest.mark.parametrize(
    ("words", "status", "complaint"),
    [
        ("", 2, "FILE"),
        ("SPEC solve", 2, "the command comes first"),
        ("SPEC -t dimcas", 2, "did you mean dimacs?"),
        ("SPEC -t wcnf -O new", 2, "-O old"),
        ("SPEC -D Colour", 2, "NAME=VALUE"),
        ("SPEC --size 1..3", 2, "only `solve`"),
        ("SPEC --minimize 1 --maximize 1", 2, "not allowed with"),
        ("solve SPEC --size 3..1", 2, "empty"),
        ("solve SPEC -n 0", 2, "above 0"),
        ("solve SPEC -n 2 --all", 2, "not allowed with"),
        ("solve SPEC --time-limit nan", 2, "seconds"),
        ("solve SPEC --solver '", 2, "closing quotation"),
        ("count SPEC --up-to symmetry --symmetry none", 2, "--up-to"),
        ("check SPEC", 2, "--model"),
        ("missing.idp", 1, "cannot read missing.idp"),
        ("SPEC --max-atoms 8", 3, "--max-atoms"),
        ("count SPEC --max-size 2", 3, "--max-size"),
        ("SPEC --max-depth 1", 3, "--max-depth"),
        ("solve SPEC --solver no-such-solver", 3, "not installed"),
        ("decode SPEC", 3, "empty"),
    ],
)
def test_each_failure_has_its_status_and_prints_no_result(write, words, status, complaint):
    outcome = cli(*[write(TRIANGLE) if word == "SPEC" else word for word in words.split()])
    assert (outcome.status, outcome.stdout) == (status, "")
    assert complaint in outcome.stderr


def test_the_suffix_of_the_output_file_implies_the_target(write, tmp_path):
    assert cli(write(TRIANGLE), "-o", tmp_path / "a.opb.gz") == (0, "", "")
    assert (
        gzip.decompress((tmp_path / "a.opb.gz").read_bytes()).decode()
        == cli(write(TRIANGLE), "-t", "opb").stdout
    )
    cli("compile", "-t", "dimacs", write(TRIANGLE), "-o", tmp_path / "b.opb")
    assert (tmp_path / "b.opb").read_text() == cli(write(TRIANGLE)).stdout


def test_output_is_the_same_in_every_process(write):
    outputs = {run_ldsymc(write(EVERY_KIND), env={**os.environ, "PYTHONHASHSEED": seed}) for seed in "12"}
    assert outputs == {(0, cli(write(EVERY_KIND)).stdout, "")}


def test_the_symmetry_report_comes_in_three_forms(write):
    assert "red" in cli("symmetries", write(TRIANGLE)).stdout
    assert isinstance(json.loads(cli("symmetries", write(TRIANGLE), "--json").stdout), dict)
    assert cli("symmetries", write(TRIANGLE), "--dot").stdout.rstrip().endswith("}")


def test_a_closed_pipe_ends_quietly(write):
    command = [sys.executable, "-m", "ldsymc", write(PIGEONS), "--size", "200", "--symmetry", "none"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.skipif(not os.access("/dev/full", os.W_OK), reason="needs /dev/full")
@pytest.mark.parametrize("command", ["compile", "solve"])
def test_a_full_disk_is_one_line(write, command):
    outcome = run(
        "sh", "-c", '"$@" > /dev/full', "sh", sys.executable, "-m", "ldsymc", command, write(TRIANGLE)
    )
    assert outcome == (3, "", "error: cannot write to standard output: No space left on device\n")


def test_nesting_up_to_the_limit_needs_no_more_stack(write):
    formula = "p"
    for level in range(95):
        formula = f"({'pq'[level % 2]} {'&|'[level % 2]} {formula})"
    outcome = run_ldsymc("solve", write(f"vocabulary V {{ p q }} theory T : V {{ {formula}. }}"))
    assert (outcome.status, outcome.stderr) == (0, "")


def test_a_compile_imports_no_library_that_it_does_not_need(write):
    code = "import sys, ldsymc.cli; assert 'numpy' not in sys.modules; ldsymc.cli.main(); print(*sys.modules)"
    modules = run(sys.executable, "-c", code, write(PIGEONS), *HOPELESS).stdout.splitlines()[-1].split()
    assert "ldsymc_backends.dimacs" in modules
    assert not {"pysat", "pynauty", "igraph", "pysmt", "minizinc", "jinja2", "numpy.ma"}.intersection(modules)
    assert not {"importlib.metadata", "subprocess"}.intersection(modules)


def test_the_status_names_an_empty_type_that_nothing_lists(write):
    file = write("vocabulary V { type Guest  Vip(Guest) }\ntheory T : V { !g: Vip(g) & ~Vip(g). }")
    assert cli("solve", file).stdout.endswith("// satisfiable, the type Guest is empty\n")
    assert cli("solve", file, "-D", "Guest=0").stdout.endswith("// satisfiable\n")
