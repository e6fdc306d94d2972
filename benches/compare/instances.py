"""Instances read from JSON Lines. One with a rule that the peer and the check lack is refused."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any


class BenchmarkError(Exception):
    """Bad input, or a wrong answer from a solver."""


#: The keys that are understood, by what has them.
KEYS = {
    "an instance": "name unit objective machines groups setups downtime resources jobs",
    "a job": "name kind duration operations family release due weight after",
    "an operation": "machine duration alternatives needs stage family wait",
    "an alternative": "machine duration needs",
    "a need": "resource count",
    "a resource": "name capacity skills tool",
    "a set-up": "machine from to duration",
    "downtime": "machine start end",
}

#: The keys whose values must be whole numbers, and not fractions or dates.
WHOLE = {"duration", "release", "due", "weight", "wait", "start", "end", "count", "capacity"}


@dataclass(frozen=True)
class Need:
    #: The resources that can meet it.
    candidates: tuple[str, ...]
    count: int


@dataclass(frozen=True)
class Mode:
    """One way to run an operation."""

    machine: str | None
    duration: int
    needs: tuple[Need, ...]
    #: The position of the alternative that it comes from.
    alternative: int


@dataclass(frozen=True)
class Operation:
    modes: tuple[Mode, ...]
    stage: int
    family: str | None
    wait: int

    def durations(self) -> list[int]:
        return [mode.duration for mode in self.modes]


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
    #: By resource.
    capacities: dict[str, int]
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
            routes = {tuple(op.modes[0].machine for op in job.operations) for job in self.jobs}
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
    data = _understood(json.loads(line), "an instance")
    groups = {
        name: [f"{name} {n}" for n in range(1, given + 1)] if isinstance(given, int) else given
        for name, given in data.get("groups", {}).items()
    }
    listed = [op for job in data["jobs"] for op in job.get("operations", ())]
    named = [way.get("machine") for op in listed for way in op.get("alternatives", [op])]
    route = data.get("machines") or [*filter(None, dict.fromkeys(named))] or ["M1", "M2", "M3"]
    capacities, holders = {}, defaultdict(list)
    for resource in (_understood(entry, "a resource") for entry in data.get("resources", ())):
        capacities[resource["name"]] = resource.get("capacity", 1)
        for name in dict.fromkeys([resource["name"], *resource.get("skills", ())]):
            holders[name].append(resource["name"])
    names = _Names(route, groups, dict(holders))
    jobs = tuple(_job(job, f"J{n}", names) for n, job in enumerate(data["jobs"], 1))

    def covered(entry: dict[str, Any]) -> list[str | None]:
        return [*groups.get(entry.get("machine"), [entry.get("machine")])]

    setups = {
        (machine, entry.get("from"), entry.get("to")): entry["duration"]
        for entry in (_understood(entry, "a set-up") for entry in data.get("setups", ()))
        for machine in covered(entry)
    }
    stops = defaultdict(list)
    for entry in (_understood(entry, "downtime") for entry in data.get("downtime", ())):
        for machine in covered(entry):
            stops[machine].append((entry["start"], entry["end"]))
    objective = data.get("objective", "makespan")
    modes = [(op, mode) for job in jobs for op in job.operations for mode in op.modes]
    if setups and any(op.family and mode.machine and mode.needs for op, mode in modes):
        raise ValueError("set-ups of operations with needs are not supported here")
    if None in stops and any(mode.machine is None for _, mode in modes):
        raise ValueError("downtime of operations with no machine is not supported here")
    has_rules = any(job.release or job.after for job in jobs) or any(
        op.wait or len(op.modes) > 1 or mode.needs or mode.machine is None for op, mode in modes
    )
    is_classic = objective == "makespan" and not (has_rules or setups or stops)
    name = data.get("name") or fallback_name
    return Instance(name, jobs, objective, setups, dict(stops), capacities, is_classic, line)


@dataclass(frozen=True)
class _Names:
    #: The machines and groups that a job with one duration visits.
    route: list[str]
    groups: dict[str, list[str]]
    #: By resource and by skill, the resources that answer to it.
    holders: dict[str, list[str]]


def _job(job: dict[str, Any], name: str, names: _Names) -> Job:
    kind, duration = _understood(job, "a job").get("kind", "flow").lower(), job.get("duration")
    steps = job.get("operations") or [{"machine": m, "duration": duration} for m in names.route]
    operations = []
    for position, step in enumerate(steps):
        stage = position if kind == "flow" else step.get("stage", 0)
        family = step.get("family", job.get("family"))
        operations.append(Operation(_modes(step, names), stage, family, step.get("wait", 0)))
    terms = job.get("release", 0), job.get("due"), job.get("weight", 1)
    after = tuple(job.get("after", ()))
    return Job(job.get("name") or name, kind, tuple(operations), duration, *terms, after)


def _modes(step: dict[str, Any], names: _Names) -> tuple[Mode, ...]:
    listed = _understood(step, "an operation").get("alternatives", ())
    modes: list[Mode] = []
    for position, way in enumerate([_understood(it, "an alternative") for it in listed] or [step]):
        given = (_understood(need, "a need") for need in way.get("needs", step.get("needs", ())))
        needs = tuple(
            Need(tuple(names.holders[it["resource"]]), it.get("count", 1)) for it in given
        )
        machines: Sequence[str | None] = names.groups.get(way.get("machine", "")) or [
            way.get("machine")
        ]
        modes += [Mode(machine, way["duration"], needs, position) for machine in machines]
    return tuple(modes)


def _understood(entry: dict[str, Any], owner: str) -> dict[str, Any]:
    if unknown := entry.keys() - KEYS[owner].split():
        raise ValueError(f"the key {min(unknown)} of {owner} is not supported here")
    for key in entry.keys() & WHOLE:
        if not isinstance(entry[key], int):
            raise ValueError(f"the {key} of {owner} must be a whole number here")
    return entry
