"""mixshop, run as a user runs it."""

import json
import subprocess
from pathlib import Path

from check import Answer, Slot
from instances import BenchmarkError, Instance


def solve(instance: Instance, seconds: float, binary: Path, threads: int) -> Answer:
    """Its time runs from validated instance to checked schedule, in a new process."""
    options = ["--time-limit", f"{round(seconds * 1000)}ms", "--threads", str(threads)]
    done = subprocess.run(
        [binary, "solve", "-", "--json", *options],
        input=instance.text,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    if done.returncode != 0:
        raise BenchmarkError(done.stderr.strip())
    result = json.loads(done.stdout)
    placed = {
        (op["job"], op["operation"]): Slot(
            op.get("machine"), op["start"], op.get("alternative"), tuple(op.get("resources", ()))
        )
        for op in result["operations"]
    }
    slots = [[placed[job.name, at] for at in range(len(job.operations))] for job in instance.jobs]
    return Answer(
        slots, result["objective_value"], result["objective_bound"], result["solve_seconds"]
    )
