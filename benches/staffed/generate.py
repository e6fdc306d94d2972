"""Writes a seeded machine shop with 200 people on three shifts, as JSON on standard output."""

import argparse
import json
import random
import sys
from typing import Any

SHIFTS = [
    "Mon-Fri 06:00-10:00,10:30-14:00",
    "Mon-Fri 14:00-18:00,18:30-22:00",
    "Mon-Fri 22:00-02:00,02:30-06:00",
]
PEOPLE = 200
GROUPS = 10
MACHINES_IN_GROUP = 8
STEPS = 5
# About what the shop gets through, so that the due dates are tight but not hopeless.
MINUTES_BETWEEN_JOBS = 8


def person(number: int, rng: random.Random) -> dict[str, Any]:
    trades = {number % GROUPS, rng.randrange(GROUPS)}
    skills = ["Setter"] if number % 11 == 0 else [f"Trade {trade}" for trade in sorted(trades)]
    return {"name": f"Person {number}", "skills": skills}


def operation(group: int, rng: random.Random) -> dict[str, Any]:
    needs = [{"resource": f"Trade {group}"}]
    step = {"machine": f"Group {group}", "duration": rng.randint(10, 120), "needs": needs}
    if rng.random() < 0.3:
        step["setup"] = rng.randint(10, 30)
        needs.append({"resource": "Setter", "during": "setup"})
    if rng.random() < 0.1:
        step["unbroken"] = True
    return step


def shop(operations: int, seed: int) -> dict[str, Any]:
    rng = random.Random(seed)
    jobs = [
        {
            "name": f"Order {number}",
            "kind": "flow",
            "due": number * MINUTES_BETWEEN_JOBS + rng.randint(1000, 10_000),
            "operations": [operation(group, rng) for group in rng.sample(range(GROUPS), STEPS)],
        }
        for number in range(operations // STEPS)
    ]
    return {
        "name": f"staffed-{operations}",
        "unit": "min",
        "objective": "total_tardiness",
        "calendar": {"start": "2027-01-04T06:00"},
        "groups": {f"Group {group}": MACHINES_IN_GROUP for group in range(GROUPS)},
        "resources": [person(number, rng) for number in range(PEOPLE)],
        "shifts": [
            {"resource": f"Person {number}", "hours": SHIFTS[number % len(SHIFTS)]}
            for number in range(PEOPLE)
        ],
        "jobs": jobs,
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("operations", type=int)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    sys.stdout.write(json.dumps(shop(arguments.operations, arguments.seed)))
