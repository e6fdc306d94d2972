"""The peer: OR-Tools CP-SAT on the usual model.

Each choice of machine is an optional interval, and a machine's intervals must not overlap. A
machine with set-ups also has a circuit through its operations. Each resource is a cumulative
constraint. So are the holders of each skill together, and all the resources that are chosen from,
which is implied but lets the solver see a shortage before it has chosen who does what.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise, product

import check
from check import Answer, Slot
from instances import Instance, Job, Mode, Need, Operation
from ortools.sat.python import cp_model

#: In a mode, a task takes a count of a resource: once, or as many times as a variable says.
Demand = tuple[Mode, int, cp_model.IntVar | None]


@dataclass(frozen=True)
class Task:
    operation: Operation
    start: cp_model.IntVar
    duration: cp_model.LinearExprT
    end: cp_model.LinearExprT
    #: By mode, whether it runs so.
    chosen: dict[Mode, cp_model.IntVar]
    #: By mode and need, how many times each resource meets it. Equal needs are not told apart.
    shares: dict[tuple[Mode, Need], dict[str, cp_model.IntVar]] = field(default_factory=dict)

    def done(self) -> cp_model.LinearExprT:
        """When its job is free again."""
        return self.end + self.operation.wait

    def timed_modes(self) -> list[Mode]:
        """A mode of no length takes no machine and no resource."""
        return [mode for mode in self.chosen if mode.duration > 0]


def given_bound(instance: Instance) -> int:
    """Machine loads and job lengths, and Liu et al.'s bound for proportionate flow jobs."""
    if instance.objective != "makespan":
        return 0
    loads: Counter[str] = Counter()
    lengths: Counter[str] = Counter()
    for job in instance.jobs:
        for operation in job.operations:
            lengths[job.name] += min(operation.durations()) + operation.wait
            machines = {mode.machine for mode in operation.modes}
            if len(machines) == 1 and (machine := machines.pop()):
                loads[machine] += min(operation.durations())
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
        work = sum(max(op.durations()) + op.wait + setup for op in operations)
        self.horizon = max(fixed) + work
        self.ends = {job.name: self.time() for job in instance.jobs}
        self.tasks = [self.add_job(job) for job in instance.jobs]
        tasks = [task for tasks in self.tasks for task in tasks]
        queues = defaultdict(list)
        for task in tasks:
            for machine in filter(None, dict.fromkeys(it.machine for it in task.timed_modes())):
                queues[machine].append(task)
        for machine, queue in queues.items():
            self.add_machine(machine, queue)
        self.add_resources(tasks)
        self.add_teams(tasks)
        self.add_objective()

    def time(self, least: int = 0) -> cp_model.IntVar:
        return self.model.new_int_var(least, self.horizon, "")

    def any_of(self, task: Task, modes: list[Mode]) -> cp_model.IntVar:
        if len(modes) == len(task.chosen):
            return self.model.new_constant(1)
        if len(modes) == 1:
            return task.chosen[modes[0]]
        is_any = self.model.new_bool_var("")
        self.model.add(is_any == sum(task.chosen[mode] for mode in modes))
        return is_any

    def interval(
        self, task: Task, modes: Iterable[Mode], present: cp_model.IntVar, extra: int = 0
    ) -> cp_model.IntervalVar:
        """For a task that is in one of these modes whenever it is present."""
        durations = {mode.duration for mode in modes}
        if len(durations) == 1:
            size = durations.pop() + extra
            return self.model.new_optional_fixed_size_interval_var(task.start, size, present, "")
        return self.model.new_optional_interval_var(
            task.start, task.duration + extra, task.end + extra, present, ""
        )

    def add_task(self, operation: Operation, release: int) -> Task:
        model, start, durations = self.model, self.time(release), operation.durations()
        if len(durations) == 1:
            chosen = dict.fromkeys(operation.modes, model.new_constant(1))
        else:
            chosen = {mode: model.new_bool_var("") for mode in operation.modes}
            model.add_exactly_one(chosen.values())
        if min(durations) == max(durations):
            return Task(operation, start, durations[0], start + durations[0], chosen)
        duration = model.new_int_var_from_domain(cp_model.Domain.from_values(durations), "")
        model.add(duration == sum(mode.duration * is_chosen for mode, is_chosen in chosen.items()))
        end = self.time(release)
        model.add(end == start + duration)
        return Task(operation, start, duration, end, chosen)

    def add_job(self, job: Job) -> list[Task]:
        tasks = [self.add_task(operation, job.release) for operation in job.operations]
        stages = [[tasks[position] for position in stage] for stage in job.stages()]
        for stage in (stage for stage in stages if len(stage) > 1):
            self.model.add_no_overlap(
                self.interval(task, modes, self.any_of(task, modes), task.operation.wait)
                for task in stage
                if (modes := list(task.chosen) if task.operation.wait else task.timed_modes())
            )
        for earlier, later in pairwise(stages):
            for first, second in product(earlier, later):
                self.model.add(first.done() <= second.start)
        for other, task in product(job.after, stages[0]):
            self.model.add(self.ends[other] <= task.start)
        for task in stages[-1]:
            self.model.add(task.done() <= self.ends[job.name])
        return tasks

    def add_machine(self, machine: str, queue: list[Task]) -> None:
        families = {None, *(task.operation.family for task in queue)}
        intervals, presences = [], []
        for task in queue:
            modes = [mode for mode in task.timed_modes() if mode.machine == machine]
            presences.append(self.any_of(task, modes))
            intervals.append(self.interval(task, modes, presences[-1]))
        stops = [
            self.model.new_fixed_size_interval_var(since, until - since, "")
            for since, until in self.instance.downtime(machine)
        ]
        self.model.add_no_overlap(intervals + stops)
        if any(self.instance.setup(machine, *pair) for pair in product(families, families)):
            self.add_circuit(machine, queue, presences)

    def add_circuit(
        self, machine: str, queue: list[Task], presences: list[cp_model.IntVar]
    ) -> None:
        model, downtime = self.model, self.instance.downtime(machine)
        arcs: list[tuple[int, int, cp_model.LiteralT]] = [(0, 0, model.new_bool_var(""))]
        for node, (task, present) in enumerate(zip(queue, presences, strict=True), 1):
            arcs += [(node, node, ~present), (node, 0, model.new_bool_var(""))]
            model.add_implication(arcs[0][2], ~present)
            sides = [(model.new_bool_var(""), since, until) for since, until in downtime]
            begin = self.time() if sides else None
            for is_after, since, until in sides:
                assert begin is not None
                model.add(begin >= until).only_enforce_if(is_after)
                model.add(task.end <= since).only_enforce_if(~is_after, present)
            for source, last in enumerate([None, *queue]):
                if source == node:
                    continue
                follows = model.new_bool_var("")
                arcs.append((source, node, follows))
                family = last.operation.family if last else None
                ready = task.start - self.instance.setup(machine, family, task.operation.family)
                free = last.end if last else 0
                model.add(ready >= free).only_enforce_if(follows)
                if begin is not None:
                    model.add(ready >= begin).only_enforce_if(follows)
        model.add_circuit(arcs)

    def add_resources(self, tasks: list[Task]) -> None:
        uses = defaultdict(list)
        for task in tasks:
            for resource, demands in self.add_shares(task).items():
                uses[resource].append(self.use(task, demands, self.instance.capacities[resource]))
        for resource, listed in uses.items():
            intervals, demands_of = zip(*listed, strict=True)
            if (capacity := self.instance.capacities[resource]) == 1:
                self.model.add_no_overlap(intervals)
            else:
                self.model.add_cumulative(intervals, demands_of, capacity)

    def add_shares(self, task: Task) -> dict[str, list[Demand]]:
        """Chooses who meets the needs, and returns what that asks of each resource."""
        demands: dict[str, list[Demand]] = defaultdict(list)
        for mode in task.timed_modes():
            for need, times in Counter(mode.needs).items():
                if len(need.candidates) == 1:
                    demands[need.candidates[0]].append((mode, need.count * times, None))
                    continue
                shares = task.shares[mode, need] = {}
                for resource in need.candidates:
                    most = min(times, self.instance.capacities[resource] // need.count)
                    shares[resource] = self.model.new_int_var(0, most, "")
                    demands[resource].append((mode, need.count, shares[resource]))
                self.model.add(sum(shares.values()) == times * task.chosen[mode])
        return demands

    def use(
        self, task: Task, demands: list[Demand], capacity: int
    ) -> tuple[cp_model.IntervalVar, cp_model.LinearExprT]:
        """The interval of a task on a resource, and how much of it the task takes."""
        modes = list(dict.fromkeys(mode for mode, _, _ in demands))
        counts = {count for _, count, _ in demands}
        is_fixed = len(modes) == len(demands) and all(share is None for _, _, share in demands)
        if is_fixed and min(counts) == max(counts) <= capacity:
            return self.interval(task, modes, self.any_of(task, modes)), counts.pop()
        taken = self.model.new_int_var(0, capacity, "")
        self.model.add(
            taken
            == sum(
                count * (task.chosen[mode] if share is None else share)
                for mode, count, share in demands
            )
        )
        if capacity == 1:
            return self.interval(task, modes, taken), 1
        return self.interval(task, modes, self.any_of(task, modes)), taken

    def add_teams(self, tasks: list[Task]) -> None:
        """Whatever a task must take from within a team counts against the team's capacity."""
        teams: dict[frozenset[str], None] = {}
        chosen_from: set[str] = set()
        for task in tasks:
            named = [{it for need in mode.needs for it in need.candidates} for mode in task.chosen]
            chosen_from |= set.union(*named) - set.intersection(*named)
            for _, need in task.shares:
                teams[frozenset(need.candidates)] = None
                chosen_from.update(need.candidates)
        for team in filter(None, teams | {frozenset(chosen_from): None}):
            intervals, demands = [], []
            for task in tasks:
                demand = min(
                    sum(need.count for need in mode.needs if team.issuperset(need.candidates))
                    for mode in task.chosen
                )
                if demand > 0 and len(task.timed_modes()) == len(task.chosen):
                    intervals.append(self.interval(task, task.chosen, self.model.new_constant(1)))
                    demands.append(demand)
            capacity = sum(self.instance.capacities[resource] for resource in team)
            self.model.add_cumulative(intervals, demands, capacity)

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

    def slot(task: Task) -> Slot:
        mode = max(task.chosen, key=lambda it: solver.value(task.chosen[it]))
        takers = {
            need: [name for name, share in shares.items() for _ in range(solver.value(share))]
            for (owner, need), shares in task.shares.items()
            if owner == mode
        }
        resources = (takers[it].pop() if it in takers else it.candidates[0] for it in mode.needs)
        return Slot(mode.machine, solver.value(task.start), mode.alternative, tuple(resources))

    slots = [[slot(task) for task in tasks] for tasks in model.tasks]
    bound = max(given_bound(instance), round(solver.best_objective_bound))
    return Answer(slots, check.value(instance, slots), bound, solver.wall_time)
