# From a list of jobs to a printed plan, in five statements. batches.py shows the other calls.
#
# From the project's root, with `mixshop serve` running and a virtual environment active:
#
#     pip install -r examples/python/requirements.txt
#     python -m grpc_tools.protoc --proto_path=proto --python_out=examples/python \
#         --pyi_out=examples/python --grpc_python_out=examples/python proto/mixshop/v1/*.proto
#     python examples/python/client.py

import os

import grpc
from mixshop.v1.scheduler_pb2 import SolveRequest
from mixshop.v1.scheduler_pb2_grpc import SchedulerServiceStub
from mixshop.v1.shop_pb2 import (
    JOB_KIND_FLOW,
    OBJECTIVE_TOTAL_TARDINESS,
    Group,
    Instance,
    Job,
    Operation,
    Setup,
)

jobs: list[Job] = [
    Job(
        name=name,
        kind=JOB_KIND_FLOW,
        family=metal,
        due=due,
        operations=[
            Operation(machine="Saw", duration=sawing),
            Operation(machine="Lathe", duration=turning),
        ],
    )
    for name, metal, due, sawing, turning in [
        ("Shaft", "Steel", 70, 12, 45),
        ("Flange", "Steel", 60, 8, 30),
        ("Bushing", "Brass", 60, 6, 20),
    ]
]
request: SolveRequest = SolveRequest(
    instance=Instance(
        jobs=jobs,
        unit="min",
        objective=OBJECTIVE_TOTAL_TARDINESS,
        # There are two lathes, and the saw takes 5 minutes to get ready for another metal.
        groups=[Group(name="Lathe", count=2)],
        setups=[Setup(machine="Saw", duration=5)],
    ),
    include_timetable=True,
)
for response in SchedulerServiceStub(
    grpc.insecure_channel(os.environ.get("MIXSHOP_SERVER", "127.0.0.1:50051"))
).Solve(request):
    for op in response.operations:
        print(f"{op.job:8} {op.machine:8} {op.start_text:>4} {op.end_text:>4}")
