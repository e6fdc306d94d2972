"""Raw results, and the table that sums them up by family."""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Any

from instances import BenchmarkError

OURS, PEER = "mixshop", "CP-SAT"

#: Shorter times than this are within the clocks' noise.
LEAST_SECONDS = 1e-6


@dataclass(frozen=True)
class Outcome:
    #: None if the solver found no schedule.
    value: int | None
    bound: int
    seconds: float


@dataclass(frozen=True)
class Result:
    """One instance, and how each solver did on it."""

    name: str
    family: str
    best_known: int | None
    outcomes: dict[str, Outcome]

    def values(self) -> list[int]:
        found = [self.best_known, *(outcome.value for outcome in self.outcomes.values())]
        return [value for value in found if value is not None]

    def check_bounds(self) -> None:
        for solver, outcome in self.outcomes.items():
            if any(outcome.bound > value for value in self.values()):
                raise BenchmarkError(f"{self.name}: {solver}'s bound is above a known schedule")

    def gap(self, value: int) -> float:
        """Against the best known value if one was given, or else the best found here."""
        best = min(self.values()) if self.best_known is None else self.best_known
        return value / best - 1 if best else 0.0

    def to_json(self) -> str:
        return json.dumps(asdict(self))


def load(path: Path) -> list[Result]:
    rows = [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]
    return [
        Result(**row | {"outcomes": {k: _outcome(v) for k, v in row["outcomes"].items()}})
        for row in rows
    ]


def _outcome(saved: dict[str, Any]) -> Outcome:
    """Results saved by release 0.1 call the value and the bound by the makespan's names."""
    names = {"makespan": "value", "lower_bound": "bound"}
    return Outcome(**{names.get(key, key): figure for key, figure in saved.items()})


def table(results: list[Result]) -> str:
    """Markdown, with a row for each family and solver."""
    families = defaultdict(list)
    for result in results:
        families[result.family].append(result)
    if len(families) > 1:
        families["all"] = results
    header = "family|solver|proved|mean gap|worst gap|above own bound|better|seconds|speed-up"
    rows = [header.split("|")]
    for family, members in families.items():
        for solver in (OURS, PEER):
            if ran := [result for result in members if solver in result.outcomes]:
                rows.append([family, solver, *_figures(ran, solver)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows)


def _figures(results: list[Result], solver: str) -> list[str]:
    own = [result.outcomes[solver] for result in results]
    gaps = [r.gap(o.value) for r, o in zip(results, own, strict=True) if o.value is not None]
    unproved = [o.value / o.bound - 1 for o in own if o.value and o.bound]
    proved = f"{sum(o.value == o.bound for o in own)} of {len(own)}"
    if len(gaps) < len(own):
        proved += f", {len(own) - len(gaps)} unsolved"
    other = PEER if solver == OURS else OURS
    duels = [(r.outcomes[solver], r.outcomes[other]) for r in results if other in r.outcomes]
    return [
        proved,
        f"{fmean(gaps):.2%}" if gaps else "",
        f"{max(gaps):.2%}" if gaps else "",
        f"{fmean(unproved):.2%}" if unproved else "",
        str(sum(_is_better(*duel) for duel in duels)) if duels else "",
        f"{sum(outcome.seconds for outcome in own):.4g}",
        f"{_speed_up(duels):,.1f}" if duels and solver == OURS else "",
    ]


def _is_better(own: Outcome, other: Outcome) -> bool:
    return own.value is not None and (other.value is None or own.value < other.value)


def _speed_up(duels: Iterable[tuple[Outcome, Outcome]]) -> float:
    return geometric_mean(
        max(other.seconds, LEAST_SECONDS) / max(own.seconds, LEAST_SECONDS) for own, other in duels
    )
