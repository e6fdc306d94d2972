"""Seeded instances with resources, under the makespan. Each is given as an instance's JSON."""

from collections.abc import Callable
from random import Random

from real_shops import Json, flow_job

SKILLS = ["S1", "S2", "S3", "S4"]


def project(activities: int, resources: int, random: Random) -> Json:
    """Linked activities, each of which takes up to 10 of some resources that have 12 to 25."""
    names = [f"R{number + 1}" for number in range(resources)]

    def needs() -> list[Json]:
        taken = random.sample(names, random.randint(1, resources))
        return [{"resource": name, "count": random.randint(1, 10)} for name in taken]

    listed = [{"name": name, "capacity": random.randint(12, 25)} for name in names]
    return {"resources": listed, "jobs": _network(activities, needs, random)}


def operators(jobs: int, machines: int, random: Random) -> Json:
    """A job shop in which each running machine takes an operator, and there are too few for all."""
    need = [{"resource": "Operators"}]
    made = [
        flow_job(
            [
                {"machine": f"M{machine + 1}", "duration": random.randint(1, 99), "needs": need}
                for machine in random.sample(range(machines), machines)
            ]
        )
        for _ in range(jobs)
    ]
    crew = {"name": "Operators", "capacity": max(1, min(jobs, machines) * 2 // 3)}
    return {"resources": [crew], "jobs": made}


def workers(jobs: int, machines: int, random: Random) -> Json:
    """A job shop with alternatives, whose durations depend on the machine and on the worker."""
    names = [f"W{number + 1}" for number in range(max(1, machines * 3 // 4))]
    trained = [random.sample(names, min(len(names), random.randint(2, 3))) for _ in range(machines)]

    def operation() -> Json:
        base = random.randint(10, 80)
        ways = [
            {
                "machine": f"M{machine + 1}",
                "duration": base + random.randint(0, 19),
                "needs": [{"resource": worker}],
            }
            for machine in random.sample(range(machines), min(machines, random.randint(1, 3)))
            for worker in trained[machine]
        ]
        return {"alternatives": ways}

    made = [flow_job([operation() for _ in range(machines)]) for _ in range(jobs)]
    return {"resources": [{"name": name} for name in names], "jobs": made}


def skills(activities: int, people: int, random: Random) -> Json:
    """Linked activities, each of which takes several people with given skills."""
    staff: list[Json] = [
        {"name": f"P{number + 1}", "skills": sorted(random.sample(SKILLS, random.randint(1, 3)))}
        for number in range(people)
    ]

    def needs() -> list[Json]:
        # They are drawn from a team that exists, so that they can be met.
        team = random.sample(staff, random.randint(1, max(1, people // 2)))
        return [{"resource": skill} for skill in sorted(random.choice(it["skills"]) for it in team)]

    return {"resources": staff, "jobs": _network(activities, needs, random)}


def _network(activities: int, needs: Callable[[], list[Json]], random: Random) -> list[Json]:
    """Each follows up to two of the activities shortly before it."""
    made = []
    for number in range(activities):
        near = range(max(0, number - activities // 3), number)
        after = sorted(random.sample(near, min(len(near), random.randint(0, 2))))
        job = flow_job([{"duration": random.randint(1, 10), "needs": needs()}])
        made.append(job | {"name": f"A{number + 1}", "after": [f"A{it + 1}" for it in after]})
    return made


SHAPES = {maker.__name__: maker for maker in (project, operators, workers, skills)}
