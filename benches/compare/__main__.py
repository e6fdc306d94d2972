"""Runs mixshop beside OR-Tools CP-SAT, checks every schedule, and prints figures by family.

pip install ortools && cargo build --release
python benches/compare generate target/shops
python benches/compare run target/shops --time-limit 10 --save target/results.jsonl
python benches/compare run target/shops/project.jsonl --time-limit 1 --peer-time-limit 10
"""

import argparse
import csv
import re
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import binary
import check
import generate
import instances
import report
from check import Answer
from instances import BenchmarkError, Instance
from report import OURS, PEER, Outcome, Result

Solver = Callable[[Instance, float], Answer | None]


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        "compare", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    commands = top.add_subparsers(required=True)

    add = commands.add_parser("generate", help="write seeded instances")
    add.set_defaults(command=write_instances)
    add.add_argument("folder", type=Path)
    add.add_argument("--shape", choices=generate.SIZES, action="append", help="default: all")
    add.add_argument(
        "--size",
        type=size,
        action="append",
        metavar="JOBSxMACHINES",
        help="a project has resources for machines",
    )
    add.add_argument("--count", type=int, default=1, help="instances of each shape and size")
    add.add_argument("--seed", type=int, default=0)

    add = commands.add_parser("run", help="solve instances and print the figures")
    add.set_defaults(command=run)
    add.add_argument("paths", type=Path, nargs="+", help="JSON Lines files, or folders of them")
    add.add_argument("--time-limit", type=float, default=10, help="seconds for each instance")
    add.add_argument("--peer-time-limit", type=float, help="CP-SAT's; default: the same")
    add.add_argument("--mixshop", type=Path, default=Path("target/release/mixshop"))
    add.add_argument("--threads", type=int, default=0, help="mixshop's; default: one a core")
    add.add_argument("--workers", type=int, default=8, help="CP-SAT's; default: 8")
    add.add_argument("--no-peer", action="store_true", help="run mixshop alone")
    add.add_argument(
        "--bounds",
        type=Path,
        action="append",
        default=[],
        help="CSV of best known values, with the columns name and upper",
    )
    add.add_argument("--save", type=Path, help="write a line of raw results for each instance")

    add = commands.add_parser("report", help="print the figures of saved results")
    add.set_defaults(command=report_saved)
    add.add_argument("results", type=Path, nargs="+")
    return top


def size(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"([1-9]\d*)x([1-9]\d*)", text)):
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 20x15")
    return int(match[1]), int(match[2])


def write_instances(args: argparse.Namespace) -> None:
    sizes = {shape: args.size or generate.SIZES[shape] for shape in args.shape or generate.SIZES}
    generate.write(args.folder, sizes, args.count, args.seed)


def run(args: argparse.Namespace) -> None:
    solvers: dict[str, Solver] = {
        OURS: partial(binary.solve, binary=args.mixshop.resolve(), threads=args.threads)
    }
    if not args.no_peer:
        # Imported late, so that everything else works without OR-Tools.
        import cpsat

        solvers[PEER] = partial(cpsat.solve, workers=args.workers)
    limits = {OURS: args.time_limit, PEER: args.peer_time_limit or args.time_limit}
    best_known = dict(entry for path in args.bounds for entry in read_bounds(path))
    results: list[Result] = []
    if args.save:
        args.save.write_text("")
    for path in files(args.paths):
        for instance in instances.read(path):
            outcomes = {
                name: attempt(name, solver, instance, limits[name])
                for name, solver in solvers.items()
            }
            family = ": ".join(filter(None, [path.stem, instance.shape()]))
            result = Result(instance.name, family, best_known.get(instance.name), outcomes)
            result.check_bounds()
            results.append(result)
            if args.save:
                with args.save.open("a", encoding="utf-8") as file:
                    print(result.to_json(), file=file)
    print(report.table(results))


def report_saved(args: argparse.Namespace) -> None:
    print(report.table([result for path in args.results for result in report.load(path)]))


def files(paths: list[Path]) -> Iterator[Path]:
    for path in paths:
        found = sorted(path.glob("*.jsonl")) if path.is_dir() else [path]
        if not found:
            raise BenchmarkError(f"{path} holds no .jsonl file")
        yield from found


def read_bounds(path: Path) -> list[tuple[str, int]]:
    with path.open(encoding="utf-8", newline="") as file:
        try:
            return [(row["name"], int(row["upper"])) for row in csv.DictReader(file)]
        except (KeyError, ValueError) as error:
            raise BenchmarkError(f"{path}: each row needs a name and a whole upper") from error


def attempt(name: str, solver: Solver, instance: Instance, seconds: float) -> Outcome:
    try:
        if answer := solver(instance, seconds):
            check.check(instance, answer)
            outcome = Outcome(answer.value, answer.bound, answer.seconds)
        else:
            outcome = Outcome(None, 0, seconds)
    except BenchmarkError as error:
        raise BenchmarkError(f"{instance.name}, {name}: {error}") from error
    span = f"{outcome.bound} to {outcome.value}" if answer else "no schedule"
    print(f"{instance.name!r}, {name}: {span} in {outcome.seconds:.3g} s", file=sys.stderr)
    return outcome


if __name__ == "__main__":
    arguments = parser().parse_args()
    try:
        arguments.command(arguments)
    except (BenchmarkError, OSError) as failure:
        sys.exit(f"compare: {failure}")
    except ModuleNotFoundError as failure:
        sys.exit(f"compare: {failure}; run pip install ortools, or pass --no-peer")
