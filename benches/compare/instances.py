"""Instances read from JSON Lines, and a schedule check that shares no code with mixshop."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path


class BenchmarkError(Exception):
    """Bad input, or a wrong answer from a solver."""


@dataclass(frozen=True)
class Operation:
    machine: str
    duration: int
    stage: int


@dataclass(frozen=True)
class Job:
    name: str
    kind: str
    operations: tuple[Operation, ...]
    #: Its time on every machine, if the file gives the job that way.
    duration: int | None

    def stages(self) -> list[list[int]]:
        """The positions of its operations, grouped by stage, in the order the stages run."""
        stages = defaultdict(list)
        for position, operation in enumerate(self.operations):
            stages[operation.stage].append(position)
        return [stages[stage] for stage in sorted(stages)]


@dataclass(frozen=True)
class Instance:
    name: str
    jobs: tuple[Job, ...]
    #: The line of the file, which mixshop reads for itself.
    text: str

    def shape(self) -> str:
        """The classic name of its kind of shop, or its case in Liu et al."""
        kinds = {job.kind for job in self.jobs}
        if all(job.duration is not None and len(job.operations) == 3 for job in self.jobs):
            flow, open_ = self.proportionate("flow"), self.proportionate("open")
            if max(flow, default=0) >= max(open_, default=0):
                return "flowmax"
            return "oneopen" if len(open_) == 1 else "openmax"
        if kinds == {"flow"}:
            routes = {tuple(op.machine for op in job.operations) for job in self.jobs}
            return "flow shop" if len(routes) == 1 else "job shop"
        if kinds == {"open"}:
            return "open shop"
        return "group shop" if kinds == {"staged"} else "mixed shop"

    def proportionate(self, kind: str) -> list[int]:
        """The durations of its proportionate jobs of this kind."""
        return [j.duration for j in self.jobs if j.kind == kind and j.duration is not None]


#: A start for each operation of each job, in the order of the file.
Starts = list[list[int]]


@dataclass(frozen=True)
class Answer:
    starts: Starts
    makespan: int
    lower_bound: int
    seconds: float


def read(path: Path) -> Iterator[Instance]:
    with path.open(encoding="utf-8") as lines:
        for number, line in enumerate(lines, 1):
            if line.strip():
                try:
                    yield _parse(line, f"{path.stem}-{number}")
                except (KeyError, TypeError, ValueError) as error:
                    raise BenchmarkError(f"{path}, line {number}: {error!r}") from error


def _parse(line: str, fallback_name: str) -> Instance:
    data = json.loads(line)
    named = (op["machine"] for job in data["jobs"] for op in job.get("operations", ()))
    machines = data.get("machines") or list(dict.fromkeys(named)) or ["M1", "M2", "M3"]
    jobs = []
    for number, job in enumerate(data["jobs"], 1):
        kind, duration = job["kind"].lower(), job.get("duration")
        steps = job.get("operations") or [{"machine": m, "duration": duration} for m in machines]
        if not all(isinstance(step["duration"], int) for step in steps):
            raise ValueError(f"job {number}: CP-SAT needs whole-number durations")
        operations = tuple(
            Operation(step["machine"], step["duration"], at if kind == "flow" else stage)
            for at, step in enumerate(steps)
            for stage in [step.get("stage", 0)]
        )
        jobs.append(Job(job.get("name") or f"J{number}", kind, operations, duration))
    return Instance(data.get("name") or fallback_name, tuple(jobs), line)


def check(instance: Instance, answer: Answer) -> None:
    """Raises unless the answer is a feasible schedule that is as long as it says."""
    on_machine = defaultdict(list)
    makespan = 0
    for job, starts in zip(instance.jobs, answer.starts, strict=True):
        spans = [(at, at + op.duration) for at, op in zip(starts, job.operations, strict=True)]
        for operation, span in zip(job.operations, spans, strict=True):
            on_machine[operation.machine].append(span)
        _require_apart(spans, f"job {job.name!r}")
        ready = 0
        for stage in job.stages():
            if min(spans[position][0] for position in stage) < ready:
                raise BenchmarkError(f"job {job.name!r} starts an operation too early")
            ready = max(spans[position][1] for position in stage)
        makespan = max(makespan, ready)
    for machine, spans in on_machine.items():
        _require_apart(spans, f"machine {machine!r}")
    if not answer.lower_bound <= answer.makespan == makespan:
        raise BenchmarkError(
            f"claims {answer.lower_bound} to {answer.makespan} for a schedule of {makespan}"
        )


def _require_apart(spans: Iterable[tuple[int, int]], owner: str) -> None:
    for (_, end), (start, _) in pairwise(sorted(span for span in spans if span[0] < span[1])):
        if start < end:
            raise BenchmarkError(f"{owner} has two operations running at {start}")
