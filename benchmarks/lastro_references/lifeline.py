"""A reference is the benchmark's child, and must not outlive it."""

import os
import sys
import threading


def end_with_standard_input() -> None:
    def wait() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(0)

    threading.Thread(target=wait, daemon=True).start()
