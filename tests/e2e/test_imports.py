"""The commands that people type most start without the servers."""

import subprocess
import sys

from lastro.topology import SERVICES

HEAVY = {"sqlalchemy", "aiosqlite", "alembic", "aiohttp", "lastro_runtime", *(f"lastro_{name}" for name in SERVICES)}
LISTING_MODULES = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"


def run_listing_packages(*words):
    script = f"{LISTING_MODULES}; from lastro.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", script, *words], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout, {module.partition(".")[0] for module in done.stderr.split()}


def test_help_imports_no_server_and_not_even_grpc():
    output, packages = run_listing_packages("--help")

    assert "send" in output and "typer" in packages
    assert not packages & {*HEAVY, "grpc"}


def test_send_imports_no_server(fx, bank, tmp_path):
    (tmp_path / "contract.xml").write_text(bank.write("CAM0021", **bank.terms()), "utf-8")

    output, packages = run_listing_packages("send", str(tmp_path / "contract.xml"), "--port", str(fx.port))

    assert "CAM0021R1" in output and "grpc" in packages
    assert not packages & HEAVY


# The standard library and the dependencies are loaded first, since they would look for Windows' own modules.
LIKE_WINDOWS = """
import asyncio, multiprocessing.connection, os, signal, subprocess, sys, zoneinfo
import grpc, psutil, rich.console, typer.main
sys.platform = "win32"
sys.modules.update(dict.fromkeys(["fcntl", "uvloop", "resource", "termios", "pwd", "grp"]))
del os.killpg, os.fork, signal.SIGHUP, signal.SIGKILL
"""


def test_the_client_needs_nothing_that_windows_lacks(fx, bank, tmp_path):
    def on_windows(script, *words):
        command = [sys.executable, "-c", LIKE_WINDOWS + script, *words]
        return subprocess.run(command, capture_output=True, text=True, timeout=120, cwd=tmp_path)

    used = on_windows(
        "from lastro import *\n"
        f"print(Client(port={fx.port}).request('CAM0050', '{bank.ispb}').code)\n"
        "Local('own').start()"
    )
    started = on_windows("from lastro.cli import main; main()", "up")

    assert used.stdout == "CAM0050R1\n" and "CannotStart: on Windows Lastro is a client only" in used.stderr
    assert started.stderr.startswith("lastro: on Windows Lastro is a client only") and not [*tmp_path.iterdir()]
