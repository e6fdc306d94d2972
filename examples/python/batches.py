"""Submits a batch to mixshop, follows it, and pages through the history, with stock grpcio.

client.py is the short way, and says how to generate the modules that both import. Then:

    python examples/python/batches.py
"""

import argparse
import os
import random
import sys
import time
import uuid
from collections.abc import Iterator
from pathlib import Path

import grpc
from google.protobuf.duration_pb2 import Duration
from google.rpc import error_details_pb2
from grpc_status import rpc_status
from mixshop.v1 import run_pb2, scheduler_pb2, scheduler_pb2_grpc, shop_pb2

LABELS = {"client": "python"}


class Mixshop:
    """The calls that this example makes. Every channel option is left at its default."""

    def __init__(self, channel: grpc.Channel, token: str | None) -> None:
        self.stub = scheduler_pb2_grpc.SchedulerServiceStub(channel)
        self.metadata = (("authorization", f"Bearer {token}"),) if token else ()

    def submit(self, instances: list[shop_pb2.Instance]) -> str:
        request = scheduler_pb2.SubmitBatchRequest(
            # Unlike `instances`, this is refused by a daemon that would leave out some rule.
            strict_instances=instances,
            options=shop_pb2.Options(time_limit=Duration(seconds=5)),
            labels=LABELS,
            # With an id, sending the same request again after an error queues it only once.
            request_id=str(uuid.uuid4()),
        )
        return self.stub.SubmitBatch(request, metadata=self.metadata).batch.id

    def results(self, batch_id: str, timetables: bool = False) -> Iterator[scheduler_pb2.RunResult]:
        """Each result once, over a restart of the daemon too."""
        request = scheduler_pb2.WatchBatchRequest(batch_id=batch_id, include_timetables=timetables)
        while True:
            try:
                for response in self.stub.WatchBatch(request, metadata=self.metadata):
                    for run in (update.run for update in response.updates):
                        if run.HasField("makespan"):
                            print(f"{run.name}: {run.makespan} so far", file=sys.stderr)
                    yield from response.results
                    request.resume_token = response.resume_token
                return
            except grpc.RpcError as error:
                if error.code() != grpc.StatusCode.UNAVAILABLE:
                    raise
                time.sleep(1)

    def history(self, page_size: int) -> Iterator[run_pb2.Run]:
        request = scheduler_pb2.ListRunsRequest(labels=LABELS, page_size=page_size)
        while True:
            page = self.stub.ListRuns(request, metadata=self.metadata)
            yield from page.runs
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def instance(self, run_id: str) -> shop_pb2.Instance:
        """A run's instance, however large."""
        request = scheduler_pb2.ReadInstanceRequest(run_id=run_id)
        whole = shop_pb2.Instance()
        for chunk in self.stub.ReadInstance(request, metadata=self.metadata):
            if chunk.continues_job:
                whole.jobs[-1].MergeFrom(chunk.instance.jobs.pop(0))
            whole.MergeFrom(chunk.instance)
        return whole

    def starts(self, result: scheduler_pb2.RunResult) -> list[int]:
        """A result's start times, however many."""
        if not result.solution.starts_omitted:
            return list(result.solution.starts)
        request = scheduler_pb2.ReadScheduleRequest(run_id=result.run.id)
        chunks = self.stub.ReadSchedule(request, metadata=self.metadata)
        return [start for chunk in chunks for start in chunk.starts]

    def operations(self, result: scheduler_pb2.RunResult) -> list[scheduler_pb2.ScheduledOperation]:
        """A result's operations, each with its job, machine and times, however many."""
        if not result.timetable_omitted:
            return list(result.operations)
        request = scheduler_pb2.ReadTimetableRequest(run_id=result.run.id)
        chunks = self.stub.ReadTimetable(request, metadata=self.metadata)
        return [operation for chunk in chunks for operation in chunk.operations]


def surgery() -> shop_pb2.Instance:
    """Two doctors, and three patients who each should be through half an hour after they come."""
    jobs = [
        shop_pb2.Job(
            name=name,
            kind=shop_pb2.JOB_KIND_FLOW,
            release=arrival,
            due=arrival + 30,
            operations=[shop_pb2.Operation(machine="Doctor", duration=25)],
        )
        for name, arrival in [("Ann", 0), ("Bob", 5), ("Cy", 10)]
    ]
    return shop_pb2.Instance(
        name="surgery",
        unit="min",
        objective=shop_pb2.OBJECTIVE_TOTAL_TARDINESS,
        groups=[shop_pb2.Group(name="Doctor", count=2)],
        calendar=shop_pb2.Calendar(start="2027-01-04T08:00"),
        jobs=jobs,
    )


def clinic_day(day: int, patients: int) -> shop_pb2.Instance:
    """Patients who spend the same time in each room. Every other one takes them in any order."""
    minutes = random.Random(day)
    jobs = [
        shop_pb2.Job(
            name=f"P{number}",
            kind=shop_pb2.JOB_KIND_OPEN if number % 2 else shop_pb2.JOB_KIND_FLOW,
            duration=minutes.randint(5, 30),
        )
        for number in range(patients)
    ]
    rooms = ["Blood", "X-ray", "Doctor"]
    return shop_pb2.Instance(name=f"day-{day}", machines=rooms, jobs=jobs, unit="min")


def makespan(instance: shop_pb2.Instance, starts: list[int]) -> int:
    """Starts come job by job, and a job given by one duration has one for each machine."""
    durations = (job.duration for job in instance.jobs for _ in instance.machines)
    return max(start + duration for start, duration in zip(starts, durations, strict=True))


def explain(error: grpc.RpcError) -> Iterator[str]:
    yield f"{error.code().name}: {error.details()}"
    status = rpc_status.from_call(error) if isinstance(error, grpc.Call) else None
    if status is None:
        return
    for detail in status.details:
        faults = error_details_pb2.BadRequest()
        if detail.Unpack(faults):
            yield from (f"  {it.field}: {it.description}" for it in faults.field_violations)


def run(mixshop: Mixshop, days: int, patients: int) -> None:
    instances = [clinic_day(day, patients) for day in range(1, days + 1)]
    batch_id = mixshop.submit(instances)
    print(f"submitted batch {batch_id}")
    for result in mixshop.results(batch_id):
        stored = mixshop.instance(result.run.id)
        if stored != instances[result.run.position]:
            sys.exit(f"{result.run.id} came back changed")
        status = run_pb2.Status.Name(result.run.status)
        print(f"{stored.name}: {makespan(stored, mixshop.starts(result))} {stored.unit}, {status}")

    print("history, newest first:")
    for past in mixshop.history(page_size=2):
        print(f"  {past.id} {past.name}: {past.makespan} min, bound {past.lower_bound}")

    for result in mixshop.results(mixshop.submit([surgery()]), timetables=True):
        print(f"{result.run.name}: {result.run.objective_value} min late in all")
        for visit in mixshop.operations(result):
            print(f"  {visit.job} sees {visit.machine} from {visit.start_at} to {visit.end_at}")


def main() -> None:
    parser = argparse.ArgumentParser(description="Takes its token, if any, from MIXSHOP_TOKEN.")
    parser.add_argument("--server", default=os.environ.get("MIXSHOP_SERVER", "127.0.0.1:50051"))
    parser.add_argument("--tls-ca", type=Path, help="use TLS, and trust this PEM file")
    parser.add_argument("--days", type=int, default=5)
    parser.add_argument("--patients", type=int, default=8)
    args = parser.parse_args()

    if args.tls_ca:
        credentials = grpc.ssl_channel_credentials(args.tls_ca.read_bytes())
        channel = grpc.secure_channel(args.server, credentials)
    else:
        channel = grpc.insecure_channel(args.server)
    with channel:
        try:
            run(Mixshop(channel, os.environ.get("MIXSHOP_TOKEN")), args.days, args.patients)
        except grpc.RpcError as error:
            sys.exit("\n".join(explain(error)))


if __name__ == "__main__":
    main()
