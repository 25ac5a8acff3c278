"""Audit papers in this process and in its workers together."""

import contextlib
import pickle
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path

from epiaudit._api.findings import Findings
from epiaudit._api.paper import Paper, load
from epiaudit._audit.finding import Finding
from epiaudit._audit.run import Auditor, auditor
from epiaudit._audit.transfer import read_findings
from epiaudit._commands.workers.processes import Worker, size_of
from epiaudit._commands.workers.progress import Progress
from epiaudit._commands.workers.tasks import Job, Task, take, tasks_of
from epiaudit._commands.workers.worker import READY
from epiaudit._errors import InputError

_WAKE_SECONDS = 0.2  # On Windows, Ctrl-C cannot end a wait that has no limit.


def audited(files: Sequence[Path], workers: Sequence[Worker], shows_progress: bool) -> Iterator[Paper]:
    """Each paper in turn, as soon as its findings are complete. All the files are read before the first is given."""
    team = _Team(Progress(shows_progress))
    try:
        with contextlib.suppress(RuntimeError):  # The system may refuse a thread, and that worker then stays idle.
            for worker in workers:
                threading.Thread(target=team.employ, args=(worker,), daemon=True).start()
        for paper, job in _read(files, team):
            with team.progress.shown():
                team.work_until_done(job, is_alone=not workers)
            paper._findings = Findings([job.found[claim.id] for claim in job.document.claims])
            yield paper
    finally:
        team.dismiss()


def _read(files: Sequence[Path], team: "_Team") -> list[tuple[Paper, Job]]:
    """Give the team the largest file first, since a worker starts on it at once. A fault is still reported in order."""
    read, faults = {}, {}
    for k in sorted(range(len(files)), key=lambda k: -size_of(files[k])):
        try:
            paper = load(files[k])
        except (InputError, OSError) as fault:
            faults[k] = fault
            continue
        read[k] = paper, Job(paper._document, tasks_of(paper._document))
        team.add(read[k][1])
    if faults:
        raise faults[min(faults)]
    return [read[k] for k in range(len(files))]


class _Team:
    """The jobs, shared by the main thread, which does tasks itself, and by one thread that waits on each worker."""

    def __init__(self, progress: Progress) -> None:
        self.jobs: list[Job] = []
        self.progress = progress
        self._auditors: dict[Job, Auditor] = {}
        self._changed = threading.Condition()
        self._is_dismissed = False

    def add(self, job: Job) -> None:
        with self._changed:
            self.jobs.append(job)
            self._auditors[job] = auditor(job.document)
            self.progress.total += len(job.document.claims)
            self._changed.notify_all()

    def dismiss(self) -> None:
        with self._changed:
            self._is_dismissed = True
            self._changed.notify_all()

    def work_until_done(self, wanted: Job, is_alone: bool) -> None:
        while not wanted.is_done:
            with self._changed:
                taken = take([wanted] if is_alone else self.jobs, self)
                if taken is None and not wanted.is_done:
                    self._changed.wait(_WAKE_SECONDS)
            if taken:
                job, task = taken
                self._record(job, self._auditors[job](task.ids))

    def employ(self, worker: Worker) -> None:
        """Keep a worker busy. It gets no task until it is ready, and if it fails, its tasks go to the others."""
        assert worker.stdin
        assert worker.stdout
        taken = None
        try:
            if worker.stdout.readline() != READY:
                return
            while taken := self._next_task(worker):
                job, task = taken
                pickle.dump((job.document.path, job.document.content, task.ids), worker.stdin)
                worker.stdin.flush()
                self._record(job, read_findings(worker.stdout))
        except Exception:  # If the fault lies in the task, the main thread will meet it too, and report it.
            with self._changed:
                if taken:
                    taken[0].waiting.appendleft(taken[1])
                for job in self.jobs:
                    job.owner = None if job.owner is worker else job.owner
                self._changed.notify_all()

    def _next_task(self, worker: Worker) -> tuple[Job, Task] | None:
        with self._changed:
            while not self._is_dismissed:
                if taken := take(self.jobs, worker):
                    return taken
                self._changed.wait()
        return None

    def _record(self, job: Job, findings: Sequence[Finding]) -> None:
        with self._changed:
            job.found |= {finding.id: finding for finding in findings}
            self.progress.done += len(findings)
            self.progress.draw()
            self._changed.notify_all()
