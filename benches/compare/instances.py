"""Instances read from JSON Lines, with every rule but pins."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any


class BenchmarkError(Exception):
    """Bad input, or a wrong answer from a solver."""


@dataclass(frozen=True)
class Operation:
    #: Its duration on each machine that can run it.
    durations: dict[str, int]
    stage: int
    family: str | None
    wait: int


@dataclass(frozen=True)
class Job:
    name: str
    kind: str
    operations: tuple[Operation, ...]
    #: Its time on every machine, if the file gives the job that way.
    duration: int | None
    release: int
    due: int | None
    weight: int
    after: tuple[str, ...]

    def stages(self) -> list[list[int]]:
        """The positions of its operations, grouped by stage, in the order the stages run."""
        stages = defaultdict(list)
        for position, operation in enumerate(self.operations):
            stages[operation.stage].append(position)
        return [stages[stage] for stage in sorted(stages)]


#: A set-up entry's machine, and the families that it is from and to. None leaves a part open.
SetupKey = tuple[str | None, str | None, str | None]


@dataclass(frozen=True)
class Instance:
    name: str
    jobs: tuple[Job, ...]
    objective: str
    setups: dict[SetupKey, int]
    #: By machine, or under None for all of them.
    stops: dict[str | None, list[tuple[int, int]]]
    #: Whether the file uses none of the rules beside machines, durations and stages.
    is_classic: bool
    #: The line of the file, which mixshop reads for itself.
    text: str

    def setup(self, machine: str, last: str | None, family: str | None) -> int:
        if family is None:
            return 0
        steps = [(last, family), (None, family), (last, None), (None, None)]
        for source, target in steps[: 1 if last == family else None]:
            for key in ((machine, source, target), (None, source, target)):
                if key in self.setups:
                    return self.setups[key]
        return 0

    def downtime(self, machine: str) -> list[tuple[int, int]]:
        """In order, with overlaps joined."""
        joined: list[tuple[int, int]] = []
        for start, end in sorted(self.stops.get(machine, []) + self.stops.get(None, [])):
            if joined and start <= joined[-1][1]:
                joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
            else:
                joined.append((start, end))
        return joined

    def shape(self) -> str:
        """The classic name of its kind of shop, its case in Liu et al., or else nothing."""
        if not self.is_classic:
            return ""
        kinds = {job.kind for job in self.jobs}
        if all(job.duration is not None and len(job.operations) == 3 for job in self.jobs):
            flow, open_ = self.proportionate("flow"), self.proportionate("open")
            if max(flow, default=0) >= max(open_, default=0):
                return "flowmax"
            return "oneopen" if len(open_) == 1 else "openmax"
        if kinds == {"flow"}:
            routes = {tuple(min(op.durations) for op in job.operations) for job in self.jobs}
            return "flow shop" if len(routes) == 1 else "job shop"
        if kinds == {"open"}:
            return "open shop"
        return "group shop" if kinds == {"staged"} else "mixed shop"

    def proportionate(self, kind: str) -> list[int]:
        """The durations of its proportionate jobs of this kind."""
        return [j.duration for j in self.jobs if j.kind == kind and j.duration is not None]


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
    if unknown := data.keys() & {"now", "calendar"}:
        raise ValueError(f"{min(unknown)} is not supported here")
    groups = {
        name: [f"{name} {n}" for n in range(1, given + 1)] if isinstance(given, int) else given
        for name, given in data.get("groups", {}).items()
    }
    listed = [op for job in data["jobs"] for op in job.get("operations", ())]
    named = (way["machine"] for op in listed for way in op.get("alternatives", [op]))
    route = data.get("machines") or list(dict.fromkeys(named)) or ["M1", "M2", "M3"]
    jobs = tuple(_job(job, f"J{n}", route, groups) for n, job in enumerate(data["jobs"], 1))

    def covered(entry: dict[str, Any]) -> list[str | None]:
        return [*groups.get(entry.get("machine"), [entry.get("machine")])]

    setups = {
        (machine, entry.get("from"), entry.get("to")): entry["duration"]
        for entry in data.get("setups", ())
        for machine in covered(entry)
    }
    stops = defaultdict(list)
    for entry in data.get("downtime", ()):
        for machine in covered(entry):
            stops[machine].append((entry["start"], entry["end"]))
    objective = data.get("objective", "makespan")
    has_rules = any(
        job.release or job.after or op.wait or len(op.durations) > 1
        for job in jobs
        for op in job.operations
    )
    is_classic = objective == "makespan" and not (has_rules or setups or stops)
    name = data.get("name") or fallback_name
    return Instance(name, jobs, objective, setups, dict(stops), is_classic, line)


def _job(job: dict[str, Any], name: str, route: list[str], groups: dict[str, list[str]]) -> Job:
    kind, duration = job.get("kind", "flow").lower(), job.get("duration")
    steps = job.get("operations") or [{"machine": m, "duration": duration} for m in route]
    operations = []
    for position, step in enumerate(steps):
        durations = {
            machine: way["duration"]
            for way in step.get("alternatives", [step])
            for machine in groups.get(way["machine"], [way["machine"]])
        }
        if "start" in step or not all(isinstance(time, int) for time in durations.values()):
            raise ValueError(f"job {name}: only whole-number durations without pins will do")
        stage = position if kind == "flow" else step.get("stage", 0)
        family = step.get("family", job.get("family"))
        operations.append(Operation(durations, stage, family, step.get("wait", 0)))
    terms = job.get("release", 0), job.get("due"), job.get("weight", 1)
    after = tuple(job.get("after", ()))
    return Job(job.get("name") or name, kind, tuple(operations), duration, *terms, after)
