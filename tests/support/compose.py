"""Reads docker-compose.yml, and runs its Lastro containers as local processes on loopback."""

import re
import shlex
import subprocess

import yaml

from lastro.topology import DEFAULT_PORT, HOST, SERVICES
from tests.support.forked import Forked
from tests.support.system import BIN, ROOT, System, eventually

COLLECTOR = yaml.safe_load((ROOT / "deploy/otel-collector.yaml").read_text("utf-8"))


def containers(**variables):
    """The file's services, with ${NAME}, ${NAME:-default} and ${NAME:+text} filled in, innermost first."""

    def value(found):
        given = variables.get(found[1], "")
        return {None: given, ":-": given or found[3], ":+": given and found[3]}[found[2]]

    text = (ROOT / "docker-compose.yml").read_text("utf-8")
    while (filled := re.sub(r"\$\{(\w+)(?:(:[-+])([^${}]*))?\}", value, text)) != text:
        text = filled
    return yaml.safe_load(text)["services"]


def dockerfile_of(container):
    """The lines of a built container's Dockerfile."""
    return (ROOT / container["build"]["dockerfile"]).read_text("utf-8").replace("\\\n", "").splitlines()


class Composed(System):
    """Only addresses and paths differ from the file's. With no collector, spans go where it would pass them on."""

    def __init__(self, folder, database_url, **variables):
        super().__init__(folder)
        self.containers, self._database_url = containers(**variables), database_url

    def __enter__(self):
        try:
            for service in SERVICES:
                self.start(service)
            for service in SERVICES:
                self.wait_until_healthy(service)
        except BaseException:
            self.stop()
            raise
        return self

    def health_check(self, service):
        form, program, *words = self.containers[service]["healthcheck"]["test"]
        assert form == "CMD"
        command = [BIN / program, *words]
        return subprocess.run(command, env=self._environment(service), capture_output=True, text=True, timeout=120)

    def wait_until_healthy(self, service):
        self._wait_or_stop(lambda: self.answers(service))  # cheaper to repeat than the check
        eventually(lambda: self.health_check(service).returncode == 0, 60, lambda: self.health_check(service).stderr)

    def start(self, service):
        if service in self.processes or service not in SERVICES:
            return
        container = self.containers[service]
        needed = {name: need["condition"] for name, need in container["depends_on"].items() if name in SERVICES}
        for name in needed:
            self.start(name)
        for name in (name for name in needed if needed[name] == "service_healthy"):
            self._wait_or_stop(lambda name=name: self.answers(name))
        program, *words = (self._local(service, w) for w in shlex.split(container["entrypoint"]) + container["command"])
        assert program == "lastro"
        log = self.folder / "log"
        self.processes[service] = Forked(words, self.folder, self._environment(service), log, log)

    def _environment(self, service):
        container = self.containers[service]
        image = [pair for line in dockerfile_of(container) if line.startswith("ENV ") for pair in line.split()[1:]]
        given = dict(pair.split("=") for pair in image if not pair.startswith("PATH=")) | container["environment"]
        local = {name: self._local(service, value) for name, value in given.items()}
        return self.env | local | {"LASTRO_PORT": str(self.port)}

    def _local(self, service, text):
        if re.fullmatch(r"postgresql://.*@postgres:5432/\w+", text):
            return self._database_url
        for mount in self.containers[service]["volumes"]:
            text = re.sub(rf"(^|(?<==)){mount['target']}$", str(self.folder / mount["source"]), text)
        collector = COLLECTOR["receivers"]["otlp"]["protocols"]["grpc"]["endpoint"].replace("0.0.0.0", "otel-collector")
        text = text.replace(collector, COLLECTOR["exporters"]["otlp_grpc/console"]["endpoint"])
        return re.sub(r"([\w-]+):(\d+)", self._local_address, text.replace("0.0.0.0", HOST))

    def _local_address(self, found):
        name, port = found[1], int(found[2])
        assert name in SERVICES and f"{HOST}:{port}:{port}" in self.containers[name]["ports"], found[0]
        return f"{HOST}:{self.port + port - DEFAULT_PORT}"
