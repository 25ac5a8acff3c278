"""`audit` in several processes: the same output, whatever happens to the workers."""

import io
import os
import signal
import subprocess
import sys
import threading

import pytest
import sympy as sp

import epiaudit
from epiaudit._audit.transfer import read_findings, write_findings
from epiaudit._commands.workers import processes, team
from epiaudit._commands.workers.tasks import Job, take, tasks_of

CLAIMS = """\
  - {id: stable, theorem: stable, point: disease_free, if: R0 < 1}
  - {id: r0, quantity: R0, formula: beta*sigma/((sigma + mu)*gamma)}
  - {id: point, quantity: disease_free, formula: {S: Lambda/mu, E: 0, I: 0, R: 0}}
  - {id: misprint, quantity: R0, scenario: table, value: 45.45}
  - {id: unstable, theorem: unstable, point: disease_free, if: R0 < 1}
"""
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and named pipes")


@pytest.fixture
def files(seir):
    other = seir.with_name("other.yml")
    other.write_text(seir.read_text("utf-8") + CLAIMS, "utf-8")
    return [other, seir]


@pytest.fixture
def workers_go_first(monkeypatch):
    """Hold the command's own process back until its worker has finished everything, or has failed."""
    work, employ, failed = team._Team.work_until_done, team._Team.employ, threading.Event()

    def held_back(self, job, is_alone):
        while not (is_alone or job.is_done or failed.wait(0.02)):
            pass
        work(self, job, is_alone)

    monkeypatch.setattr(team._Team, "work_until_done", held_back)
    monkeypatch.setattr(team._Team, "employ", lambda self, worker: (employ(self, worker), failed.set()))


def test_a_worker_gives_the_same_text_and_ignores_modules_in_the_folder(cli, files, workers_go_first, monkeypatch):
    alone = cli("audit", *files)
    (files[0].parent / "sympy.py").write_text("raise SystemExit")
    monkeypatch.setattr(sys, "path", [entry for entry in sys.path if entry])
    monkeypatch.setattr(team, "auditor", lambda _: lambda ids: pytest.fail(f"the worker left {ids} undone"))
    assert cli("audit", *files, "--jobs", 2) == alone


def test_tasks_give_the_findings_of_the_api(cli, files):
    expected = [finding.as_dict() for file in files for finding in epiaudit.load(file).audit()]
    assert cli("audit", *files, "--json").json == {"findings": expected}


@pytest.mark.parametrize(
    "program",
    [
        "1 / 0",
        "print('hello')",
        "import sys; sys.stdout.buffer.write(b'ready\\n'); sys.stdout.flush(); sys.stdin.buffer.read(1)",
    ],
    ids=["at its start", "with stray output", "during a task"],
)
def test_a_worker_may_fail(cli, files, workers_go_first, monkeypatch, program):
    monkeypatch.setattr(processes, "_PROGRAM", program)
    assert cli("audit", *files, "--jobs", 2) == cli("audit", *files)


def test_workers_may_be_impossible_to_start(cli, seir, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(seir.with_name("absent")))
    assert cli("audit", seir, "--jobs", 3) == cli("audit", seir)


def test_python_callers_get_no_workers_unasked(cli, seir, monkeypatch):
    seir.write_text(seir.read_text("utf-8") + "#" * 20_000, "utf-8")
    monkeypatch.setattr(processes, "cores", lambda: 4)
    monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: pytest.fail("a process was started"))
    assert cli("audit", seir).status == 0
    assert len(epiaudit.load(seir).audit()) == 1


def test_the_number_of_processes_follows_the_cores_and_the_work(seir, monkeypatch):
    monkeypatch.setattr(processes, "cores", lambda: 3)
    assert processes.worthwhile_processes([seir, seir.with_name("absent.yml")]) == 1
    assert processes.worthwhile_processes([seir] * 100) == 3


@pytest.mark.parametrize("jobs", ["0", "-1", "two", "1000"])
def test_a_bad_number_of_jobs_is_named(cli, seir, jobs):
    assert "--jobs: give a whole number from 1 to 64" in cli("audit", seir, f"--jobs={jobs}").error


def test_a_process_keeps_to_its_paper_and_then_helps_with_independent_claims(files):
    large, small = (Job(paper._document, tasks_of(paper._document)) for paper in map(epiaudit.load, files))
    order = ["one", "two", "two", "two", "one"]
    taken = [take([small, large], process) for process in order]
    assert [pair and pair[1].ids for pair in taken] == [
        ("r0", "point"),
        ("r0-value",),
        ("stable", "unstable"),
        None,
        ("r0-value", "misprint"),
    ]


def test_formulas_arrive_as_they_were_written(seir):
    a, b = sp.symbols("a b")
    line = (sp.Eq(a, a, evaluate=False), sp.Mul(2, a + b, evaluate=False), sp.ImmutableMatrix([sp.Max(a, b) / 2]))
    finding = epiaudit.load(seir).audit()[0]
    object.__setattr__(finding._outcome, "evidence", (line,))
    write_findings([finding], stream := io.BytesIO())
    assert read_findings(io.BytesIO(stream.getvalue()))[0]._outcome.evidence == (line,)


def test_progress_shows_only_on_a_terminal_and_is_wiped(cli, files, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    piped = cli("audit", *files)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert cli("audit", *files) == piped
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    watched = cli("audit", *files)
    assert (watched.out, piped.err, cli("audit", *files, "--json").err) == (piped.out, "", "")
    assert watched.err.startswith("\rChecked 0 of 7 claims")
    assert watched.err.endswith(f"\rChecked 7 of 7 claims\r{' ' * 21}\r")


@posix
def test_ctrl_c_leaves_no_worker_behind(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe.yml")
    code = "import signal as s; s.signal(s.SIGINT, s.default_int_handler); import epiaudit.cli as c; exit(c.main())"
    command = [sys.executable, "-c", code, "audit", pipe, "--jobs", "2"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True) as process:
        with pipe.open("w"):  # Returns once the command is reading.
            os.killpg(process.pid, signal.SIGINT)  # as a terminal does
        assert (process.communicate()[1], process.returncode) == (b"epiaudit: interrupted\n", 130)
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)


def test_the_first_bad_file_is_named_although_the_largest_is_read_first(cli, tmp_path):
    small, large = tmp_path / "small.yml", tmp_path / "large.yml"
    small.write_text("model: [", "utf-8")
    large.write_text("# A long comment makes this the larger file.\nmodel: [", "utf-8")
    result = cli("audit", small, large)
    assert result.status == 2
    assert "small.yml" in result.err
    assert "large.yml" not in result.err
