"""A progress bar for long runs, in a notebook or on a terminal."""

import sys
import time
from typing import Any

QUIET_SECONDS = 1.0
REDRAW_SECONDS = 0.25
WIDTH = 40


class Bar:
    """Call it with the share that is done. It shows nothing for a run of under a second."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._due = self._started + QUIET_SECONDS
        self._output: Any = None
        self._is_on_terminal = False

    def __call__(self, done: float) -> None:
        now = time.monotonic()
        if now < self._due or done <= 0:
            return
        self._due = now + REDRAW_SECONDS
        words = f"{done:4.0%}, {(now - self._started) * (1 - done) / done:.0f} s left"
        ipython = sys.modules.get("IPython")
        if ipython and hasattr(ipython.get_ipython(), "kernel"):
            bar = {"text/plain": words, "text/html": f'<progress value="{done}"></progress> {words}'}
            if self._output:
                self._output.update(bar, raw=True)
            else:
                self._output = sys.modules["IPython.display"].display(bar, raw=True, display_id=True)
        elif sys.stderr and sys.stderr.isatty():
            self._is_on_terminal = True
            print(f"\r{'#' * round(done * WIDTH):-<{WIDTH}} {words}  ", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._output:
            self._output.update({"text/plain": "", "text/html": ""}, raw=True)
        if self._is_on_terminal:
            print("\r" + " " * (WIDTH + 24), end="\r", file=sys.stderr, flush=True)
