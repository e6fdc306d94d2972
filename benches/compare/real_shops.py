"""Seeded instances that use the rules of real shops. Each is given as an instance's JSON."""

from random import Random
from typing import Any

Json = dict[str, Any]


def flexible(jobs: int, machines: int, random: Random) -> Json:
    """A job shop in which each operation has one to three machines, of unequal speed."""

    def operation() -> Json:
        base = random.randint(10, 80)
        chosen = random.sample(range(1, machines + 1), min(machines, random.randint(1, 3)))
        ways = [{"machine": f"M{m}", "duration": base + random.randint(0, 19)} for m in chosen]
        return {"alternatives": ways}

    return {"jobs": [flow_job([operation() for _ in range(machines)]) for _ in range(jobs)]}


def tardiness(jobs: int, machines: int, random: Random) -> Json:
    """A job shop whose jobs are due at 1.3 times their length, as in Singer and Pinedo's."""
    made = []
    for _ in range(jobs):
        operations = _visits(random.sample(range(machines), machines), random)
        due = sum(operation["duration"] for operation in operations) * 13 // 10
        made.append(flow_job(operations) | {"due": due, "weight": random.choice([1, 2, 2, 2, 4])})
    return {"objective": "total_tardiness", "jobs": made}


def hybrid(jobs: int, machines: int, random: Random) -> Json:
    """A flow shop with three identical machines at each step."""
    groups = {f"M{step + 1}": 3 for step in range(machines)}
    route = list(range(machines))
    return {"groups": groups, "jobs": [flow_job(_visits(route, random)) for _ in range(jobs)]}


def setups(jobs: int, machines: int, random: Random) -> Json:
    """A flow shop with a set-up of 1 to 49 for each machine and pair of jobs."""
    names = [f"F{job}" for job in range(jobs)]
    entries = [
        {"machine": f"M{step + 1}", "from": last, "to": name, "duration": random.randint(1, 49)}
        for step in range(machines)
        for last in names
        for name in names
        if last != name
    ]
    route = list(range(machines))
    made = [flow_job(_visits(route, random)) | {"family": name} for name in names]
    return {"setups": entries, "jobs": made}


def plant(jobs: int, machines: int, random: Random) -> Json:
    """Groups of 1 to 3, families, downtime, waits, assemblies and dates, under total tardiness."""
    groups = {f"M{step + 1}": random.randint(1, 3) for step in range(machines)}
    length = min(5, machines)
    span = 50 * jobs * length // sum(groups.values())
    made = []
    for number in range(1, jobs + 1):
        operations = _visits(random.sample(range(machines), length), random)
        for operation in operations:
            operation["duration"] = 1 + operation["duration"] * groups[operation["machine"]] // 2
        random.choice(operations)["wait"] = random.choice([0, 0, 60])
        release = random.randint(0, span // 2)
        rules = {
            "name": f"J{number}",
            "family": f"F{random.randint(1, 8)}",
            "release": release,
            "due": release + random.randint(300, 400 + span),
            "weight": random.randint(1, 3),
            "after": [f"J{random.randrange(1, number)}"] if number % 10 == 0 else [],
        }
        made.append(flow_job(operations) | rules | {"kind": "open" if number % 4 == 0 else "flow"})
    changes = [{"machine": name, "duration": random.randint(5, 30)} for name in list(groups)[::2]]
    starts = {name: random.randint(0, span) for name in groups}
    stops = [{"machine": f"{name} 1", "start": at, "end": at + 120} for name, at in starts.items()]
    rules = {"groups": groups, "setups": changes, "downtime": stops}
    return rules | {"objective": "total_tardiness", "jobs": made}


def _visits(route: list[int], random: Random) -> list[Json]:
    return [{"machine": f"M{step + 1}", "duration": random.randint(1, 99)} for step in route]


def flow_job(operations: list[Json]) -> Json:
    return {"kind": "flow", "operations": operations}


SHAPES = {maker.__name__: maker for maker in (flexible, tardiness, hybrid, setups, plant)}
