"""Shows how far a study has come, on one line of a terminal or a notebook."""

import sys
import time

# A quicker study shows nothing.
QUIET_SECONDS = 0.5
SECONDS_BETWEEN_UPDATES = 0.25


def is_watched() -> bool:
    """Whether a person is likely to see standard error."""
    is_notebook = "ipykernel" in sys.modules
    return is_notebook or (sys.stderr is not None and sys.stderr.isatty())


class ProgressLine:
    def __init__(self, *, at_once: bool) -> None:
        self._start = time.monotonic()
        self._next_update = self._start + (0 if at_once else QUIET_SECONDS)
        self._width = 0
        self._text = ""

    def __call__(self, done: float, planned: int) -> None:
        now = time.monotonic()
        if planned == 0:
            return
        share = min(done / planned, 1.0)
        gone = now - self._start
        self._text = f"{planned} {'run' if planned == 1 else 'runs'}: {share:.0%}, {gone:.0f} s gone"
        if share > 0:
            self._text += f", {gone * (1 - share) / share:.0f} s left"
        if now >= self._next_update:
            self._next_update = now + SECONDS_BETWEEN_UPDATES
            self._show(end="")

    def close(self) -> None:
        """Ends the line, if there is one."""
        if self._width > 0:
            self._show(end="\n")

    def _show(self, end: str) -> None:
        self._width = max(self._width, len(self._text))
        print(f"\r{self._text:{self._width}}", end=end, file=sys.stderr, flush=True)
