"""The peer: OR-Tools CP-SAT on the usual model.

Each choice of machine is an optional interval, and a machine's intervals must not overlap. A
machine with set-ups also has a circuit through its operations.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise, product

import check
from check import Answer
from instances import Instance, Job, Operation
from ortools.sat.python import cp_model


@dataclass(frozen=True)
class Task:
    operation: Operation
    start: cp_model.IntVar
    #: When its job is free again.
    done: cp_model.LinearExprT
    #: By machine, whether it runs there.
    chosen: dict[str, cp_model.IntVar]


def given_bound(instance: Instance) -> int:
    """Machine loads and job lengths, and Liu et al.'s bound for proportionate flow jobs."""
    if instance.objective != "makespan":
        return 0
    loads: Counter[str] = Counter()
    lengths: Counter[str] = Counter()
    for job in instance.jobs:
        for operation in job.operations:
            lengths[job.name] += min(operation.durations.values()) + operation.wait
            if len(operation.durations) == 1:
                loads.update(operation.durations)
    flow = instance.proportionate("flow") if instance.is_classic else []
    line = sum(flow) + (len(loads) - 1) * max(flow, default=0)
    return max(line, *loads.values(), *lengths.values())


class Model:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.model = cp_model.CpModel()
        setup = max(instance.setups.values(), default=0)
        operations = [op for job in instance.jobs for op in job.operations]
        fixed = [job.release for job in instance.jobs]
        fixed += [end for stops in instance.stops.values() for _, end in stops]
        work = sum(max(op.durations.values()) + op.wait + setup for op in operations)
        self.horizon = max(fixed) + work
        self.ends = {job.name: self.time() for job in instance.jobs}
        self.tasks = [self.add_job(job) for job in instance.jobs]
        queues = defaultdict(list)
        for task in (task for tasks in self.tasks for task in tasks):
            for machine, duration in task.operation.durations.items():
                if duration > 0:
                    queues[machine].append(task)
        for machine, queue in queues.items():
            self.add_machine(machine, queue)
        self.add_objective()

    def time(self, least: int = 0) -> cp_model.IntVar:
        return self.model.new_int_var(least, self.horizon, "")

    def interval(self, task: Task, machine: str, extra: int = 0) -> cp_model.IntervalVar:
        size = task.operation.durations[machine] + extra
        if len(task.chosen) == 1:
            return self.model.new_fixed_size_interval_var(task.start, size, "")
        chosen = task.chosen[machine]
        return self.model.new_optional_fixed_size_interval_var(task.start, size, chosen, "")

    def add_task(self, operation: Operation, release: int) -> Task:
        model, start, durations = self.model, self.time(release), operation.durations
        if len(durations) == 1:
            chosen = dict.fromkeys(durations, model.new_constant(1))
        else:
            chosen = {machine: model.new_bool_var("") for machine in durations}
            model.add_exactly_one(chosen.values())
        shortest = min(durations.values())
        if shortest == max(durations.values()):
            return Task(operation, start, start + shortest + operation.wait, chosen)
        duration = model.new_int_var(shortest, max(durations.values()), "")
        model.add(duration == sum(time * chosen[machine] for machine, time in durations.items()))
        return Task(operation, start, start + duration + operation.wait, chosen)

    def add_job(self, job: Job) -> list[Task]:
        tasks = [self.add_task(operation, job.release) for operation in job.operations]
        stages = [[tasks[position] for position in stage] for stage in job.stages()]
        for stage in (stage for stage in stages if len(stage) > 1):
            self.model.add_no_overlap(
                self.interval(task, machine, task.operation.wait)
                for task in stage
                for machine, duration in task.operation.durations.items()
                if duration + task.operation.wait > 0
            )
        for earlier, later in pairwise(stages):
            for first, second in product(earlier, later):
                self.model.add(first.done <= second.start)
        for other, task in product(job.after, stages[0]):
            self.model.add(self.ends[other] <= task.start)
        for task in stages[-1]:
            self.model.add(task.done <= self.ends[job.name])
        return tasks

    def add_machine(self, machine: str, queue: list[Task]) -> None:
        families = {None, *(task.operation.family for task in queue)}
        intervals = [self.interval(task, machine) for task in queue]
        stops = [
            self.model.new_fixed_size_interval_var(since, until - since, "")
            for since, until in self.instance.downtime(machine)
        ]
        self.model.add_no_overlap(intervals + stops)
        if any(self.instance.setup(machine, *pair) for pair in product(families, families)):
            self.add_circuit(machine, queue)

    def add_circuit(self, machine: str, queue: list[Task]) -> None:
        model, downtime = self.model, self.instance.downtime(machine)
        arcs: list[tuple[int, int, cp_model.LiteralT]] = [(0, 0, model.new_bool_var(""))]
        for node, task in enumerate(queue, 1):
            arcs += [(node, node, ~task.chosen[machine]), (node, 0, model.new_bool_var(""))]
            model.add_implication(arcs[0][2], ~task.chosen[machine])
            sides = [(model.new_bool_var(""), since, until) for since, until in downtime]
            begin = self.time() if sides else None
            for is_after, since, until in sides:
                assert begin is not None
                model.add(begin >= until).only_enforce_if(is_after)
                end = task.start + task.operation.durations[machine]
                model.add(end <= since).only_enforce_if(~is_after, task.chosen[machine])
            for source, last in enumerate([None, *queue]):
                if source == node:
                    continue
                follows = model.new_bool_var("")
                arcs.append((source, node, follows))
                family = last.operation.family if last else None
                ready = task.start - self.instance.setup(machine, family, task.operation.family)
                free = last.start + last.operation.durations[machine] if last else 0
                model.add(ready >= free).only_enforce_if(follows)
                if begin is not None:
                    model.add(ready >= begin).only_enforce_if(follows)
        model.add_circuit(arcs)

    def add_objective(self) -> None:
        model, objective = self.model, self.instance.objective
        largest = self.time(given_bound(self.instance))
        total: list[cp_model.LinearExprT] = []
        for job in self.instance.jobs:
            end = self.ends[job.name]
            if objective == "makespan":
                model.add(end <= largest)
            elif objective == "total_flow_time":
                total.append(job.weight * (end - job.release))
            elif job.due is None:
                continue
            elif objective == "max_tardiness":
                model.add(end - job.due <= largest)
            elif objective == "total_tardiness":
                tardiness = self.time()
                model.add(end - job.due <= tardiness)
                total.append(job.weight * tardiness)
            else:
                is_late = model.new_bool_var("")
                model.add(end <= job.due).only_enforce_if(~is_late)
                total.append(job.weight * is_late)
        model.minimize(sum(total) if total else largest)


def solve(instance: Instance, seconds: float, workers: int) -> Answer | None:
    """None if it finds no schedule. Its time leaves out building the model in Python."""
    model = Model(instance)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    if solver.solve(model.model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None

    def slot(task: Task) -> tuple[str, int]:
        return max(task.chosen, key=lambda it: solver.value(task.chosen[it])), solver.value(
            task.start
        )

    slots = [[slot(task) for task in tasks] for tasks in model.tasks]
    bound = max(given_bound(instance), round(solver.best_objective_bound))
    return Answer(slots, check.value(instance, slots), bound, solver.wall_time)
