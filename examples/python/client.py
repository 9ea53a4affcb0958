"""Submits a problem to a coordinator, follows the run, and cancels it on Ctrl-C.

    pip install -r examples/python/requirements.txt
    examples/python/generate.sh
    python3 examples/python/client.py

Like the command, it reads SHOPFARM_COORDINATOR, SHOPFARM_TOKEN and SHOPFARM_TLS_CA.
"""

import os
import sys
import time
import uuid
from collections.abc import Callable
from pathlib import Path
from urllib.parse import urlsplit

import grpc
import shopfarm_pb2 as pb
from shopfarm_pb2_grpc import RunsStub

TIMEOUT_SECONDS = 60


class Client:
    def __init__(self, url: str, token: str = "", ca_file: str = "") -> None:
        # A large schedule is past gRPC's usual limit of 4 MiB.
        options = [("grpc.max_receive_message_length", -1)]
        address = urlsplit(url)
        if address.scheme == "https":
            trust = grpc.ssl_channel_credentials(Path(ca_file).read_bytes() if ca_file else None)
            channel = grpc.secure_channel(address.netloc, trust, options)
        else:
            channel = grpc.insecure_channel(address.netloc, options)
        self.runs = RunsStub(channel)
        self.metadata = (("authorization", f"Bearer {token}"),) if token else ()

    def submit(self, problem: pb.Problem, options: pb.Options, request_id: str = "") -> str:
        """Starts a run. Sent again with the same `request_id`, it gives the same run."""
        request_id = request_id or str(uuid.uuid4())
        request = pb.SubmitRequest(
            problem=problem, options=options, request_id=request_id, format_version=2
        )
        return self.runs.SubmitVersioned(request, TIMEOUT_SECONDS, self.metadata).run

    def follow(self, run: str, on_progress: Callable[[pb.Progress], object]) -> pb.Result:
        """Waits for a run's result, also across a restart of the coordinator."""
        while True:
            try:
                for event in self.runs.Follow(pb.RunRequest(run=run), metadata=self.metadata):
                    if event.HasField("result"):
                        return event.result
                    on_progress(event.progress)
            except grpc.RpcError as error:
                if error.code() != grpc.StatusCode.UNAVAILABLE:
                    raise
            time.sleep(1)

    def cancel(self, run: str) -> None:
        self.runs.Cancel(pb.RunRequest(run=run), TIMEOUT_SECONDS, self.metadata)


def plating_line() -> pb.Problem:
    """Three racks are degreased and plated. None may wait more than 2 minutes between the tanks."""

    def rack(name: str, plating_minutes: int, deadline: int) -> pb.Job:
        degrease = pb.Operation(machine="degreaser", duration=10, max_duration=14)
        plate = pb.Operation(machine="nickel bath", duration=plating_minutes, max_wait=2)
        return pb.Job(name=name, deadline=deadline, operations=[degrease, plate])

    racks = [rack("hinges", 25, 70), rack("bolts", 15, 25), rack("handles", 20, 45)]
    return pb.Problem(name="plating line", jobs=racks, time=pb.TimeScale(unit="minute"))


def show_progress(progress: pb.Progress) -> None:
    print(f"{progress.summary.attempts} attempts, {progress.workers} workers", file=sys.stderr)


def main() -> int:
    client = Client(
        os.environ.get("SHOPFARM_COORDINATOR") or "http://127.0.0.1:7411",
        os.environ.get("SHOPFARM_TOKEN", ""),
        os.environ.get("SHOPFARM_TLS_CA", ""),
    )
    run = client.submit(plating_line(), pb.Options(time_limit_seconds=30))
    try:
        result = client.follow(run, show_progress)
    except KeyboardInterrupt:
        client.cancel(run)
        result = client.follow(run, show_progress)

    print(pb.Status.Name(result.status))
    for entry in result.schedule.entries:
        print(f"{entry.job:<8} {entry.machine:<12} {entry.start:>3} to {entry.end}")
    return 0 if result.status == pb.STATUS_FEASIBLE else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except grpc.RpcError as error:
        sys.exit(f"{error.code().name}: {error.details()}")
