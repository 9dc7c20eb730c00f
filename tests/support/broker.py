"""A real RabbitMQ on loopback, and a bank's end of its queues."""

import contextlib
import os
import signal
import socket
import subprocess
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pytest

from lastro.cli.authority import Authority
from lastro.topology import HOST
from lastro_market.participants import CENTRAL_BANK
from tests.support.system import ROOT, eventually, free_ports

USER, PASSWORD = "lastro", "s3cr/t word"
_ROOTS = (ROOT / ".venv/rabbitmq", Path("/"))  # where `make broker` unpacks it, and where Debian installs it
_SERVER = "usr/lib/rabbitmq/lib/*/sbin/rabbitmq-server"
_CONFIGURATION = """
listeners.tcp.1 = {host}:{port}
listeners.ssl.1 = {host}:{tls_port}
ssl_options.certfile = {certificate}
ssl_options.keyfile = {certificate}
distribution.listener.interface = {host}
default_user = {user}
default_pass = {password}
amqp1_0.default_user = {user}
log.console = true
"""


def is_installed():
    return any(any(root.glob(_SERVER)) for root in _ROOTS)


class Letter(NamedTuple):
    body: bytes
    correlation: object


class Broker:
    """Entering again, after `kill`, carries on with the queues."""

    def __init__(self, folder):
        if not is_installed():
            pytest.skip("needs RabbitMQ, which `make broker` unpacks")
        self._root = next(root for root in _ROOTS if any(root.glob(_SERVER)))
        pytest.importorskip("proton", reason="needs the amqp extra")
        self.folder, self.port = Path(folder), free_ports()
        self.url, self.tls_port = f"amqp://{HOST}:{self.port}", self.port + 1
        self.authority = self.folder / "tls/ca.pem"
        certificate = Authority(self.authority.parent).issue("broker", [HOST])
        addresses = {"host": HOST, "port": self.port, "tls_port": self.tls_port}
        settings = _CONFIGURATION.format(**addresses, certificate=certificate, user=USER, password=PASSWORD)
        (self.folder / "rabbitmq.conf").write_text(settings)
        (self.folder / "plugins").write_text("[rabbitmq_amqp1_0].")
        self._processes = []

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()

    def start(self):
        if self._processes:
            return self
        try:
            self._spawn(next(self._root.glob("usr/lib/erlang/erts-*/bin/epmd")), self.port + 3)
            self._spawn(next(self._root.glob(_SERVER)), self.tls_port)
        except BaseException:
            self.kill()
            raise
        return self

    def kill(self):
        while self._processes:
            process = self._processes.pop()
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def _spawn(self, program, port):
        env = os.environ | {
            "HOME": str(self.folder),
            "PATH": f"{self._root / 'usr/lib/erlang/bin'}:{os.environ['PATH']}",
            "ERL_EPMD_ADDRESS": HOST,
            "ERL_EPMD_PORT": str(self.port + 3),
            "RABBITMQ_NODENAME": "tests@localhost",
            "RABBITMQ_DIST_PORT": str(self.port + 2),
            "RABBITMQ_CONFIG_FILE": str(self.folder / "rabbitmq.conf"),
            "RABBITMQ_ENABLED_PLUGINS_FILE": str(self.folder / "plugins"),
            "RABBITMQ_MNESIA_BASE": str(self.folder / "data"),
            "RABBITMQ_LOG_BASE": str(self.folder),
            "RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS": "+S 1 +sbwt none +sbwtdcpu none +sbwtdio none -start_epmd false",
        }
        log = self.folder / "log"
        with log.open("ab") as output:
            process = subprocess.Popen([program], env=env, stdout=output, stderr=output, start_new_session=True)
        self._processes.append(process)

        def is_listening():
            assert process.poll() is None, log.read_text()[-3000:]
            with socket.socket() as probe:
                return probe.connect_ex((HOST, port)) == 0

        eventually(is_listening, 180)


class Queues:
    """A participant's three queues, through proton's own blocking client."""

    def __init__(self, url, ispb, form="{}", durable=False):
        from proton import Terminus
        from proton.reactor import LinkOption
        from proton.utils import BlockingConnection

        class Durability(LinkOption):
            def apply(self, link):
                queue = link.target if link.is_sender else link.source
                queue.durability = Terminus.DELIVERIES if durable else Terminus.NONDURABLE

        self._connection = connection = BlockingConnection(url, timeout=60, allowed_mechs="ANONYMOUS")
        receiver = partial(connection.create_receiver, credit=50, options=Durability())
        self._requests = connection.create_sender(form.format(f"QL.REQ.{ispb}.{CENTRAL_BANK}.01"), options=Durability())
        self._replies = receiver(form.format(f"QL.RSP.{CENTRAL_BANK}.{ispb}.01"))
        self._notices = receiver(form.format(f"QL.REQ.{CENTRAL_BANK}.{ispb}.01"))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        import proton

        self._connection.timeout = 2  # a killed broker never answers
        with contextlib.suppress(proton.ProtonException):
            self._connection.close()

    def put(self, body, **properties):
        """Returns the message's id."""
        import proton

        properties = {"inferred": True, "durable": True, "id": os.urandom(24)} | properties
        self._requests.send(proton.Message(body, **properties))
        return properties["id"]

    def reply(self, seconds=60):
        """The next message, or None if none comes in time."""
        return self._next(self._replies, seconds)

    def notice(self, seconds=60):
        return self._next(self._notices, seconds)

    def _next(self, receiver, seconds):
        import proton

        try:
            message = receiver.receive(seconds)
        except proton.Timeout:
            return None
        receiver.accept()
        correlation = message.correlation_id  # a view, like the body, of memory that goes with the message
        return Letter(bytes(message.body), bytes(correlation) if isinstance(correlation, memoryview) else correlation)
