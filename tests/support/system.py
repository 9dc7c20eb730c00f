"""Runs Lastro as real processes on loopback, and talks to it as its users do."""

import collections
import contextlib
import http.client
import itertools
import json
import os
import signal
import ssl
import subprocess
import sys
import time
from pathlib import Path

from lastro.calling import web
from lastro.calling.channels import open_channel
from lastro.calling.writing import document
from lastro.client.connection import Client
from lastro.testing import local
from lastro.topology import HOST, address_of
from lastro_market.participants import CENTRAL_BANK
from lastro_rsfn.served import layouts
from tests.support.forked import Forked, run_forked
from tests.support.messages import Message

ROOT = Path(__file__).parents[2]
BIN = Path(sys.executable).parent

_claims = collections.deque(maxlen=16)  # the latest ports stay claimed, so that no other worker takes them meanwhile


def free_ports():
    port, claim = local.claim_ports()
    if len(_claims) == _claims.maxlen:
        _claims.popleft().close()
    _claims.append(claim)
    return port


def eventually(probe, seconds=30, explain=str):
    deadline = time.monotonic() + seconds
    while not (found := probe()):
        assert time.monotonic() < deadline, f"still not so after {seconds} s {explain()}"
        time.sleep(0.05)
    return found


class System:
    """`with System(...)` runs `lastro up`; `serve` runs single services instead. Entering again restarts it."""

    def __init__(self, folder, world=None, date=None, options=(), env=None, port=None, forks=True):
        self.folder, self.today, self.port = Path(folder), date, port or free_ports()
        self.options = ["--data", "data", "--port", str(self.port), *options, *(["--date", date] if date else [])]
        if world is not None:
            (self.folder / "world.toml").write_text(world, "utf-8")
            self.options += ["--world", "world.toml"]
        self.env = local.clean_environment() | (env or {})
        self.serial = itertools.count(10_000)  # clear of the examples' NUOps
        self.processes, self.forks = {}, forks
        self.certificate = None  # what to call with, under mutual TLS

    def __enter__(self):
        self._spawn("up", "up")
        self._wait_or_stop(self.healthy)
        self.today = json.loads(self.http("/day")[1])["date"]
        return self

    def __exit__(self, *_):
        self.stop()

    @contextlib.contextmanager
    def serving(self, *services):
        self.serve(*services)
        try:
            yield self
        finally:
            self.stop()

    def serve(self, *services):
        for service in services:
            self.spawn(service)
        self._wait_or_stop(lambda: all(map(self.answers, services)))

    def spawn(self, service):
        """Start a service without waiting for it."""
        self._spawn(service, "serve", service)

    def kill(self, name):
        """SIGKILL a service that `serve` started, or "up"."""
        process = self.processes.pop(name)
        process.kill()
        process.wait()

    def stop(self):
        for process in self.processes.values():
            process.terminate()
        for process in self.processes.values():
            try:
                process.wait(30)
            except subprocess.TimeoutExpired:
                os.killpg(process.pid, signal.SIGKILL)
        self.processes.clear()

    def children(self):
        """The processes of `lastro up`, by service."""
        return local.services_under(self.processes["up"].pid)

    def log(self):
        return (self.folder / "log").read_text("utf-8")

    def healthy(self):
        return web.is_healthy(HOST, self.port, self.certificate)

    def answers(self, service):
        return local.answers(service, self.port, self.certificate)

    def channel(self, service):
        return open_channel(address_of(service, self.port), self.certificate)

    def client(self):
        return Client(port=self.port, certificate=self.certificate and self.certificate.path, timeout=120)

    def http(self, path, body=None, headers=None, method=None):
        """The status, body and headers of a GET or, with a body, a POST."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        if self.certificate:
            context = self.certificate.context(ssl.Purpose.SERVER_AUTH)
            connection = http.client.HTTPSConnection("127.0.0.1", self.port, timeout=120, context=context)
        with contextlib.closing(connection):
            connection.request(method or ("GET" if body is None else "POST"), path, body, headers or {})
            response = connection.getresponse()
            return response.status, response.read(), response.headers

    def json(self, method, path, body=None):
        """The status and answer of a route that speaks JSON."""
        status, answer, _ = self.http(path, None if body is None else json.dumps(body).encode(), method=method)
        return status, json.loads(answer)

    def cli(self, *words, stdin=None, port=True):
        command = [BIN / "lastro", *map(str, words), *(["--port", str(self.port)] if port else [])]
        env = self.env | ({"LASTRO_CERT": str(self.certificate.path)} if self.certificate else {})
        if self.forks and stdin is None:
            return run_forked(command[1:], self.folder, env, timeout=120)
        options = {"cwd": self.folder, "env": env, "capture_output": True, "text": True, "timeout": 120}
        return subprocess.run(command, input=stdin, **options)

    def write(self, code, sender, to=CENTRAL_BANK, user_message=None, **values):
        """A request, with its control number, its sender and the business day filled in unless they are given."""
        layout, serial = layouts()[code], next(self.serial)
        usual = {"DtMovto": self.today}
        usual |= dict.fromkeys(("NumCtrlIF", "NumCtrlCortr", "NumCtrlIF_LDL"), f"C{serial}")
        usual |= dict.fromkeys(("CNPJBaseIF", "CNPJBaseCortr", "ISPBIF", "ISPBIF_LDL", "ISPBEmissor"), sender)
        usual["ISPBDestinatario"] = to
        values = {tag: value for tag, value in usual.items() if tag in layout.by_name} | values
        nuop = f"{sender}{self.today.replace('-', '')}{serial:07}"
        return document(layout, sender, to, nuop, values, user_message)

    def post(self, document, headers=None):
        status, body, given = self.http("/rsfn", document.encode() if isinstance(document, str) else document, headers)
        assert status in (200, 422), (status, body[:500])
        reply = Message(body.decode(given.get_content_charset()), given.get("Lastro-Error", ""))
        assert (status == 200) == reply.code.endswith("R1"), reply
        return reply

    def send(self, code, sender, **values):
        return self.post(self.write(code, sender, **values))

    def outbox(self, ispb):
        messages, after = [], 0
        while page := json.loads(self.http(f"/rsfn/outbox/{ispb}?after={after}")[1])["messages"]:
            messages += [Message(one["xml"]) for one in page]
            after = page[-1]["seq"]
        return messages

    def delivered(self, ispb, code, **values):
        """Wait for a message with these values to reach an outbox."""

        def matches(message):
            return message.code == code and all(tag in message and message[tag] == v for tag, v in values.items())

        return eventually(lambda: next(filter(matches, self.outbox(ispb)), None))

    def advance(self, date):
        status, body, _ = self.http("/day", json.dumps({"date": date}).encode())
        assert status == 200, body
        self.today = date

    def trace(self, nuop):
        return json.loads(self.cli("trace", nuop, "--json").stdout or '{"spans": []}')["spans"]

    def _spawn(self, name, *words):
        if self.forks:
            self.processes[name] = Forked([*words, *self.options], self.folder, self.env, *[self.folder / "log"] * 2)
            return
        with (self.folder / "log").open("ab") as log:
            command = [BIN / "lastro", *words, *self.options]
            self.processes[name] = subprocess.Popen(
                command, cwd=self.folder, env=self.env, stdout=log, stderr=log, start_new_session=True
            )

    def _wait_or_stop(self, ready):
        def probe():
            assert all(process.poll() is None for process in self.processes.values()), self.log()[-3000:]
            return ready()

        try:
            eventually(probe, 120)
        except BaseException:
            self.stop()
            raise
