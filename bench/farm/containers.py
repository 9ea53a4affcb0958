"""A farm of containers on a network of its own, and the faults that it can be given."""

import ipaddress
import json
import os
import subprocess
from contextlib import ExitStack

from harness import ROOT, Bench

WORKERS = 4
# So that a run lasts long enough to be hit, and many farms fit on a small machine.
CORES_PER_WORKER = 0.02


def docker(*arguments: object) -> str:
    command = ["docker", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)}: {done.stderr}")
    return done.stdout


def build_image(bench: Bench) -> str:
    """Wraps the binary in the Dockerfile's image, with nothing pulled."""
    name = f"shopfarm-chaos-{os.getpid()}"
    subprocess.run([ROOT / "deploy/tests/stand-ins.sh", bench.shopfarm, name], check=True)
    bench.stack.callback(docker, "rmi", f"{name}-builder", f"{name}-runtime")
    bench.stack.callback(docker, "image", "prune", "--force", f"--filter=label=stand-in={name}")
    bases = f"--build-arg=BUILDER_IMAGE={name}-builder", f"--build-arg=RUNTIME_IMAGE={name}-runtime"
    docker("build", *bases, "--tag", name, ROOT)
    bench.stack.callback(docker, "rmi", name)
    return name


class ContainerFarm:
    def __init__(self, image: str, number: int, stack: ExitStack) -> None:
        self.network = f"{image}-{number}"
        self.coordinator = f"{self.network}-coordinator"
        self.workers = [f"{self.network}-worker-{index}" for index in range(WORKERS)]

        # Docker finds a free subnet, but fixes an address only in one that it was told.
        docker("network", "create", "--internal", self.network)
        (network,) = json.loads(docker("network", "inspect", self.network))
        subnet = ipaddress.ip_network(network["IPAM"]["Config"][0]["Subnet"])
        docker("network", "rm", self.network)
        docker("network", "create", "--internal", "--subnet", subnet, self.network)
        stack.callback(docker, "network", "rm", self.network)
        address = subnet[-2]
        self.url = f"http://{address}:7411"

        def create(name: str, *rest: object) -> None:
            docker("create", "--name", name, "--network", self.network, "--no-healthcheck", *rest)
            stack.callback(docker, "rm", "--force", name)

        listen = ("--listen", "0.0.0.0:7411", "--allow-anonymous")
        create(self.coordinator, "--ip", address, image, "coordinator", *listen)
        for worker in self.workers:
            options = ("--threads", 1, "--coordinator", self.url)
            create(worker, "--cpus", CORES_PER_WORKER, image, "worker", *options)

    def start(self) -> None:
        docker("start", self.coordinator, *self.workers)

    def fault(self, kind: str, container: str) -> tuple[list[str], list[str]]:
        """The arguments of `docker` that cause a fault, and those that mend it."""
        return {
            "kill": (["kill", container], ["start", container]),
            "freeze": (["kill", "--signal=STOP", container], ["kill", "--signal=CONT", container]),
            "cut": (
                ["network", "disconnect", self.network, container],
                ["network", "connect", self.network, container],
            ),
        }[kind]
