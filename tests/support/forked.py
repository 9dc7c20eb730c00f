"""Runs `lastro serve` in a process forked from one that has its imports, which spares each start about a second."""

import multiprocessing
import os
import subprocess
import sys

from lastro.cli import main
from lastro_runtime.launch import FORKS, SHARED_IMPORTS

_context = multiprocessing.get_context("forkserver" if FORKS else "spawn")
_context.set_forkserver_preload([__name__, *SHARED_IMPORTS])


class Forked:
    """As much of a Popen as the tests use."""

    def __init__(self, words, cwd, env, log):
        self._process = _context.Process(target=_run, args=(words, cwd, env, log))
        self._process.start()
        self.pid, self.kill, self.terminate = self._process.pid, self._process.kill, self._process.terminate

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired("lastro serve", timeout)
        return self.poll()


def _run(words, cwd, env, log):
    os.setsid()
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    with log.open("ab") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    sys.argv = ["lastro", *words]
    main()
