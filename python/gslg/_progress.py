"""A line on standard error that shows how far a long run has come."""

import sys
import time
from datetime import timedelta

_QUIET_SECONDS, _PAUSE_SECONDS, _BAR_WIDTH = 1.0, 0.2, 30


def is_watched() -> bool:
    """On a terminal, or in a notebook."""
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class ProgressLine:
    def __init__(self, first: int, at_once: bool) -> None:
        self._first, self._began = first, time.monotonic()
        self._due = self._began + (0 if at_once else _QUIET_SECONDS)
        self._shown = False

    def __call__(self, step: int, last: int) -> None:
        now = time.monotonic()
        if now < self._due and not (self._shown and step == last):
            return
        self._due, self._shown = now + _PAUSE_SECONDS, True
        left = timedelta(seconds=round((now - self._began) * (last - step) / (step - self._first)))
        bar = "#" * (_BAR_WIDTH * step // last)
        print(f"\r[{bar:{_BAR_WIDTH}}] step {step} of {last}, {left} left ", end="", file=sys.stderr, flush=True)

    def finish(self) -> None:
        if self._shown:
            print(file=sys.stderr)
