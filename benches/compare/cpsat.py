"""The peer: OR-Tools CP-SAT on the usual model of intervals that must not overlap."""

from collections import Counter, defaultdict
from itertools import pairwise, product

from instances import Answer, Instance
from ortools.sat.python import cp_model


def given_bound(instance: Instance) -> int:
    """Machine loads and job lengths, and Liu et al.'s bound for proportionate flow jobs."""
    loads: Counter[tuple[str, str]] = Counter()
    for job in instance.jobs:
        for operation in job.operations:
            loads["machine", operation.machine] += operation.duration
            loads["job", job.name] += operation.duration
    flow = instance.proportionate("flow")
    machines = sum(resource == "machine" for resource, _ in loads)
    return max(*loads.values(), sum(flow) + (machines - 1) * max(flow, default=0))


def solve(instance: Instance, seconds: float, workers: int) -> Answer | None:
    """None if it finds no schedule. Its time leaves out building the model in Python."""
    bound = given_bound(instance)
    horizon = sum(op.duration for job in instance.jobs for op in job.operations)
    model = cp_model.CpModel()
    makespan = model.new_int_var(bound, horizon, "makespan")
    model.minimize(makespan)
    on_machine = defaultdict(list)
    variables = []
    for job in instance.jobs:
        starts = [model.new_int_var(0, horizon - op.duration, "") for op in job.operations]
        variables.append(starts)
        busy = {
            at: model.new_fixed_size_interval_var(starts[at], op.duration, "")
            for at, op in enumerate(job.operations)
            if op.duration > 0
        }
        for at, interval in busy.items():
            on_machine[job.operations[at].machine].append(interval)
        stages = job.stages()
        for stage in stages:
            if len(stage) > 1:
                model.add_no_overlap(busy[at] for at in stage if at in busy)
        for earlier, later in pairwise(stages):
            for first, second in product(earlier, later):
                model.add(starts[first] + job.operations[first].duration <= starts[second])
        for last in stages[-1]:
            model.add(starts[last] + job.operations[last].duration <= makespan)
    for intervals in on_machine.values():
        model.add_no_overlap(intervals)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    found = [[solver.value(start) for start in starts] for starts in variables]
    last_end = max(
        start + op.duration
        for job, times in zip(instance.jobs, found, strict=True)
        for start, op in zip(times, job.operations, strict=True)
    )
    return Answer(found, last_end, max(bound, round(solver.best_objective_bound)), solver.wall_time)
