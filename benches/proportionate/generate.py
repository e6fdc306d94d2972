"""Write seeded three-machine proportionate instances, with loads near the paper's thresholds.

python benches/proportionate/generate.py target/proportionate
"""

import argparse
import json
import random
from collections.abc import Callable
from itertools import product
from pathlib import Path

Durations = tuple[list[int], list[int]]


def shares(rng: random.Random, work: float, parts: int, below: int) -> list[int]:
    """Cuts about this much work into random parts, each under `below`."""
    weights = [rng.expovariate(1) for _ in range(parts)]
    return [min(below - 1, max(1, round(work * weight / sum(weights)))) for weight in weights]


def flow_max(rng: random.Random, jobs: int, largest: int) -> Durations:
    """The open jobs add up to about twice the largest job, so that their split matters."""
    opens = jobs // 2
    flow = [largest] + [rng.randint(1, largest) for _ in range(jobs - opens - 1)]
    return flow, shares(rng, rng.uniform(1.9, 2.1) * largest, opens, largest)


def one_open(rng: random.Random, jobs: int, largest: int) -> Durations:
    return shares(rng, rng.uniform(1.3, 2.3) * largest, jobs - 1, largest), [largest]


def open_max_tight(rng: random.Random, jobs: int, largest: int) -> Durations:
    """The load is near three times the largest job."""
    rest = shares(rng, rng.uniform(1.7, 2.5) * largest, jobs - 1, largest)
    flows = rng.randint(2, jobs - 2)
    return rest[:flows], [largest, *rest[flows:]]


def open_max_few(rng: random.Random, jobs: int, largest: int) -> Durations:
    """Many flow jobs, and two to four open ones."""
    opens = [largest] + [1 + int(largest * rng.random() ** 2) for _ in range(rng.randint(1, 3))]
    top = rng.randint(largest // 4, largest - 1)
    return [rng.randint(1, top) for _ in range(jobs - len(opens))], opens


def open_max_rivals(rng: random.Random, jobs: int, largest: int) -> Durations:
    """One or two more open jobs of over half the largest, which the subset-sum bounds miss."""
    opens = [largest] + [rng.randint(largest // 2, largest) for _ in range(rng.randint(1, 2))]
    work = max(rng.uniform(2.8, 3.8) * largest - sum(opens), largest / 4)
    return shares(rng, work, jobs - len(opens), largest), opens


FAMILIES: dict[str, Callable[[random.Random, int, int], Durations]] = {
    "flowmax": flow_max,
    "oneopen": one_open,
    "openmax_tight": open_max_tight,
    "openmax_few": open_max_few,
    "openmax_rivals": open_max_rivals,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="gets one JSON Lines file for each family")
    parser.add_argument("--jobs", type=int, nargs="+", default=[10, 15, 25, 50])
    parser.add_argument("--each", type=int, default=1, help="instances of each size and scale")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()

    args.folder.mkdir(parents=True, exist_ok=True)
    rng = random.Random(args.seed)
    for family, draw in FAMILIES.items():
        lines = []
        shapes = product(args.jobs, [100, 10_000, 1_000_000], range(args.each))
        for number, (size, largest, _) in enumerate(shapes, 1):
            flow, opens = draw(rng, size, largest)
            kinds = [("flow", time) for time in flow] + [("open", time) for time in opens]
            rng.shuffle(kinds)
            jobs = [
                {"name": f"J{at}", "kind": kind, "duration": time}
                for at, (kind, time) in enumerate(kinds, 1)
            ]
            lines.append(json.dumps({"name": f"{family}-n{size}-{number}", "jobs": jobs}) + "\n")
        (args.folder / f"{family}.jsonl").write_text("".join(lines))


if __name__ == "__main__":
    main()
