"""Runs client.py against real processes. Usage, after generate.sh: test_client.py SHOPFARM"""

import os
import signal
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import grpc
import shopfarm_pb2 as pb
from client import Client, plating_line

HERE = Path(__file__).resolve().parent
TOKEN = "a-token-for-this-test"


class ClientTest(unittest.TestCase):
    shopfarm = ""

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.environment = {"PATH": os.environ["PATH"], "SHOPFARM_TOKEN": TOKEN}

    def start(self, *command: str | Path) -> subprocess.Popen[str]:
        pipe = subprocess.PIPE
        process = subprocess.Popen(
            command, stdout=pipe, stderr=pipe, text=True, env=self.environment
        )
        self.enterContext(process)
        self.addCleanup(process.kill)
        return process

    def start_coordinator(self, *options: str | Path, address: str = "127.0.0.1:0") -> Client:
        self.coordinator = self.start(
            self.shopfarm, "coordinator", "--listen", address, "--data-dir", self.folder, *options
        )
        self.url = self.coordinator.stdout.readline().removeprefix("listening on ").strip()
        self.environment["SHOPFARM_COORDINATOR"] = self.url
        return Client(self.url, TOKEN)

    def start_worker(self) -> None:
        self.start(self.shopfarm, "worker", "--threads", "1")

    def start_example(self) -> subprocess.Popen[str]:
        return self.start(sys.executable, HERE / "client.py")

    def test_the_example_prints_a_schedule_through_tls(self) -> None:
        tls = self.folder / "tls"
        subprocess.run(
            [HERE / "../../deploy/certificates.sh", tls], check=True, capture_output=True
        )
        self.start_coordinator(
            "--tls-cert", tls / "coordinator.pem", "--tls-key", tls / "coordinator.key"
        )
        self.environment["SHOPFARM_TLS_CA"] = str(tls / "ca.pem")
        self.start_worker()
        output, errors = self.start_example().communicate()
        # The bath has 60 minutes of work from minute 10, so the deadlines fix its times.
        self.assertEqual(
            [" ".join(line.split()) for line in output.splitlines() if "degreaser" not in line],
            [
                "STATUS_FEASIBLE",
                "hinges nickel bath 45 to 70",
                "bolts nickel bath 10 to 25",
                "handles nickel bath 25 to 45",
            ],
            errors,
        )

    def test_ctrl_c_cancels_the_run(self) -> None:
        self.start_coordinator()
        # A shell that starts a command in the background has it ignore SIGINT.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        example = self.start_example()
        self.assertIn("0 attempts, 0 workers\n", example.stderr)
        example.send_signal(signal.SIGINT)
        self.assertEqual(example.communicate()[0], "STATUS_CANCELLED\n")

    def test_following_outlives_the_coordinator(self) -> None:
        client = self.start_coordinator()
        run = client.submit(plating_line(), pb.Options())
        first = self.coordinator

        def restart_once(_: pb.Progress) -> None:
            if self.coordinator is first:
                first.kill()
                first.wait()
                self.start_coordinator(address=self.url.removeprefix("http://"))
                self.start_worker()

        self.assertEqual(client.follow(run, restart_once).schedule.makespan, 70)

    def test_a_shop_with_due_times_is_solved_for_tardiness(self) -> None:
        client = self.start_coordinator()
        self.start_worker()
        saws = [pb.Alternative(machine="saw"), pb.Alternative(machine="old saw", duration=15)]
        cut = pb.Operation(duration=10, rules=pb.StepRules(alternatives=saws))
        problem = pb.Problem(jobs=[pb.Job(name=name, due=10, operations=[cut]) for name in "AB"])
        run = client.submit(problem, pb.Options(patience_seconds=1))
        result = client.follow(run, lambda _: None)
        self.assertEqual(int(result.objective.value) / 10**result.objective.decimals, 5)
        self.assertEqual({entry.machine for entry in result.schedule.entries}, {"saw", "old saw"})

    def test_a_repeated_request_makes_one_run(self) -> None:
        client = self.start_coordinator()
        runs = [client.submit(plating_line(), pb.Options(), name) for name in ("a", "a", "b")]
        self.assertEqual(runs[0], runs[1])
        self.assertNotEqual(runs[0], runs[2])

    def test_refusals_have_their_codes(self) -> None:
        client = self.start_coordinator()
        stranger = Client(self.url, "another-token")
        for code, call in [
            ("UNAUTHENTICATED", lambda: stranger.submit(plating_line(), pb.Options())),
            ("INVALID_ARGUMENT", lambda: client.submit(pb.Problem(), pb.Options())),
            ("NOT_FOUND", lambda: client.follow("no-such-run", print)),
        ]:
            with self.subTest(code), self.assertRaises(grpc.RpcError) as caught:
                call()
            self.assertEqual(caught.exception.code().name, code)


if __name__ == "__main__":
    ClientTest.shopfarm = sys.argv.pop(1)
    unittest.main()
