"""Answers, and a schedule check that shares no code with mixshop."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from instances import BenchmarkError, Instance, Job

#: The machine and the start of each operation of each job, in the order of the file.
Slots = list[list[tuple[str, int]]]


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
    for job, own in placed:
        if any(start < ends[other] for other in job.after for _, start in own):
            raise BenchmarkError(f"job {job.name!r} starts before one that it follows has ended")
        for operation, (machine, start) in zip(job.operations, own, strict=True):
            if duration := operation.durations[machine]:
                queues[machine].append((start, start + duration, operation.family))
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


def _job_end(job: Job, slots: list[tuple[str, int]]) -> int:
    spans = []
    for operation, (machine, start) in zip(job.operations, slots, strict=True):
        if machine not in operation.durations:
            raise BenchmarkError(f"job {job.name!r} has an operation on {machine!r}")
        spans.append((start, start + operation.durations[machine] + operation.wait))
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
