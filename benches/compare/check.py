"""Answers, and a schedule check that shares no code with mixshop."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import accumulate, pairwise, zip_longest

from instances import BenchmarkError, Instance, Job, Mode, Operation


@dataclass(frozen=True)
class Slot:
    machine: str | None
    start: int
    #: The position of the chosen alternative. It may be left out where the machine tells.
    alternative: int | None
    #: What meets each need, in their order.
    resources: tuple[str | None, ...]


#: Each operation of each job, in the order of the file.
Slots = list[list[Slot]]


@dataclass(frozen=True)
class Answer:
    slots: Slots
    value: int
    bound: int
    seconds: float


def check(instance: Instance, answer: Answer) -> None:
    """Raises unless the answer is a feasible schedule of the value that it says."""
    actual = value(instance, answer.slots)
    if not answer.bound <= answer.value == actual:
        raise BenchmarkError(f"claims {answer.bound} to {answer.value} for a value of {actual}")


def value(instance: Instance, slots: Slots) -> int:
    """The objective's value. Raises unless the schedule is feasible."""
    placed = list(zip(instance.jobs, slots, strict=True))
    ends = {job.name: _job_end(job, own) for job, own in placed}
    queues = defaultdict(list)
    uses: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for job, own in placed:
        if any(slot.start < ends[other] for other in job.after for slot in own):
            raise BenchmarkError(f"job {job.name!r} starts before one that it follows has ended")
        for operation, slot in zip(job.operations, own, strict=True):
            mode = _mode(job, operation, slot)
            if mode.duration == 0:
                continue
            end = slot.start + mode.duration
            if mode.machine is not None:
                queues[mode.machine].append((slot.start, end, operation.family))
            for need, resource in zip_longest(mode.needs, slot.resources):
                if need is None or resource is None or resource not in need.candidates:
                    raise BenchmarkError(f"job {job.name!r} has {resource!r} for the wrong need")
                uses[resource] += [(slot.start, need.count), (end, -need.count)]
    for resource, changes in uses.items():
        # What is given back at a moment sorts before what is taken then.
        if max(accumulate(change for _, change in sorted(changes))) > instance.capacities[resource]:
            raise BenchmarkError(f"resource {resource!r} is used beyond its capacity")
    for machine, queue in queues.items():
        _check_machine(instance, machine, sorted(queue, key=lambda slot: slot[0]))

    def late(job: Job) -> int:
        return 0 if job.due is None else max(0, ends[job.name] - job.due)

    jobs = instance.jobs
    return {
        "makespan": max(ends.values()),
        "total_tardiness": sum(job.weight * late(job) for job in jobs),
        "max_tardiness": max(map(late, jobs)),
        "tardy_jobs": sum(job.weight for job in jobs if late(job)),
        "total_flow_time": sum(job.weight * (ends[job.name] - job.release) for job in jobs),
    }[instance.objective]


def _mode(job: Job, operation: Operation, slot: Slot) -> Mode:
    modes = [
        mode
        for mode in operation.modes
        if mode.machine == slot.machine and slot.alternative in (None, mode.alternative)
    ]
    if len({(mode.duration, mode.needs) for mode in modes}) != 1:
        raise BenchmarkError(f"job {job.name!r} has no single way to run on {slot.machine!r}")
    return modes[0]


def _job_end(job: Job, slots: list[Slot]) -> int:
    spans = [
        (slot.start, slot.start + _mode(job, operation, slot).duration + operation.wait)
        for operation, slot in zip(job.operations, slots, strict=True)
    ]
    for (_, end), (start, _) in pairwise(sorted(span for span in spans if span[0] < span[1])):
        if start < end:
            raise BenchmarkError(f"job {job.name!r} has two operations running at {start}")
    ready = job.release
    for stage in job.stages():
        if min(spans[position][0] for position in stage) < ready:
            raise BenchmarkError(f"job {job.name!r} starts an operation too early")
        ready = max(spans[position][1] for position in stage)
    return ready


def _check_machine(
    instance: Instance, machine: str, queue: list[tuple[int, int, str | None]]
) -> None:
    downtime = instance.downtime(machine)
    free, last = 0, None
    for start, end, family in queue:
        begin = start - instance.setup(machine, last, family)
        if begin < free:
            raise BenchmarkError(f"machine {machine!r} is not ready at {start}")
        if any(max(begin, since) < min(end, until) for since, until in downtime):
            raise BenchmarkError(f"machine {machine!r} is in use at {start} though it is down")
        free, last = end, family
