"""Runs `lastro` in a process forked from one that has its imports, which are most of what a start costs."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from lastro_runtime.process.launch import FORKS

_context = multiprocessing.get_context("forkserver" if FORKS else "spawn")
_context.set_forkserver_preload([__name__, "tests.support.preloaded"])


class Forked:
    """As much of a Popen as the tests use."""

    def __init__(self, words, cwd, env, stdout, stderr):
        self._process = _context.Process(target=_run, args=(words, cwd, env, stdout, stderr))
        self._process.start()
        self.pid, self.kill, self.terminate = self._process.pid, self._process.kill, self._process.terminate

    def poll(self):
        return self._process.exitcode

    def send_signal(self, number):
        os.kill(self.pid, number)

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired("lastro", timeout)
        return self.poll()


def run_forked(words, cwd, env, timeout):
    """Like subprocess.run with its output captured as text."""
    with tempfile.TemporaryDirectory() as folder:
        outputs = Path(folder, "stdout"), Path(folder, "stderr")
        process = Forked(words, cwd, env, *outputs)
        try:
            code = process.wait(timeout)
        finally:
            process.kill()
        return subprocess.CompletedProcess(words, code, *(path.read_text("utf-8") for path in outputs))


def _run(words, cwd, env, *outputs):
    os.setsid()
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    for descriptor, path in enumerate(outputs, 1):
        with path.open("ab") as file:
            os.dup2(file.fileno(), descriptor)
    sys.argv = ["lastro", *words]
    from tests.support.preloaded import COMMAND

    COMMAND(words, prog_name="lastro")
