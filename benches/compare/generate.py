"""Seeded instances of every shape, the classic ones with times from 1 to 99 as Taillard's."""

import json
from pathlib import Path
from random import Random

import real_shops
import staffed_shops

#: Jobs and machines, by shape: from sizes that both solvers prove to sizes that neither does.
SIZES = {
    "open": [(7, 7), (10, 10), (20, 20)],
    "job": [(10, 10), (20, 15), (50, 20)],
    "flow": [(10, 5), (20, 10), (100, 20)],
    "group": [(10, 10), (15, 15), (30, 20)],
    "mixed": [(10, 10), (20, 15), (30, 30)],
    "flexible": [(10, 6), (15, 10), (30, 15)],
    "tardiness": [(8, 8), (15, 10), (30, 10)],
    "hybrid": [(10, 5), (50, 5), (100, 10)],
    "setups": [(7, 4), (20, 5), (30, 10)],
    "plant": [(8, 5), (30, 6), (150, 12)],
    "project": [(30, 4), (60, 4), (120, 4)],
    "operators": [(6, 6), (15, 10), (30, 10)],
    "workers": [(8, 5), (15, 8), (30, 10)],
    "skills": [(15, 8), (30, 12), (60, 20)],
}

OPERATIONS_PER_STAGE = 3


def write(folder: Path, sizes: dict[str, list[tuple[int, int]]], count: int, seed: int) -> None:
    """Writes a file for each shape, with `count` instances of each size."""
    folder.mkdir(parents=True, exist_ok=True)
    for shape, listed in sizes.items():
        with (folder / f"{shape}.jsonl").open("w", encoding="utf-8") as file:
            for jobs, machines in listed:
                for number in range(1, count + 1):
                    name = f"{shape}-{jobs}x{machines}-{number}"
                    random = Random(f"{seed} {name}")
                    shop = _shop(shape, jobs, machines, random)
                    print(json.dumps({"name": name} | shop), file=file)


def _shop(shape: str, jobs: int, machines: int, random: Random) -> real_shops.Json:
    if maker := (real_shops.SHAPES | staffed_shops.SHAPES).get(shape):
        return maker(jobs, machines, random)
    return {"jobs": [_job(shape, index, machines, random) for index in range(jobs)]}


def _job(shape: str, index: int, machines: int, random: Random) -> dict[str, object]:
    mixed = ("flow", "staged", "flow", "open")[index % 4]
    kind = {"open": "open", "group": "staged", "mixed": mixed}.get(shape, "flow")
    route = list(range(1, machines + 1))
    if shape != "flow":
        random.shuffle(route)
    operations = [
        {"machine": f"M{machine}", "duration": random.randint(1, 99)}
        | ({"stage": at // OPERATIONS_PER_STAGE} if kind == "staged" else {})
        for at, machine in enumerate(route)
    ]
    return {"name": f"J{index + 1}", "kind": kind, "operations": operations}
