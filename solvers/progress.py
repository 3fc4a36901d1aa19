"""The progress line on a terminal."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TextIO

from mio_cca.solvers.run import Run

if TYPE_CHECKING:
    from rich.live import Live

QUIET_SECONDS = 0.5  # A quicker solve shows nothing.
REFRESH_SECONDS = 0.1


class _Line:
    def __init__(self, name: str, stream: TextIO) -> None:
        self.name, self.stream = name, stream
        self.live: Live | None = None
        self.due = QUIET_SECONDS

    def __call__(self, run: Run) -> None:
        if run.seconds < self.due:
            return
        from rich.console import Console, Group
        from rich.live import Live
        from rich.progress_bar import ProgressBar
        from rich.text import Text

        if self.live is None:
            self.live = Live(
                console=Console(file=self.stream),
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self.live.start()
        text = Text(f"{self.name}  {describe(run)}")
        if not self.live.console.is_terminal:
            self.live.console.print(text)
            self.due = run.seconds + 5
            return
        share = max(run.share_done or 0.0, run.seconds / (run.limits.time or math.inf))
        bar = ProgressBar(total=1.0 if share else None, completed=share, width=40)
        self.live.update(Group(text, bar), refresh=True)
        self.due = run.seconds + REFRESH_SECONDS


def describe(run: Run) -> str:
    parts = [f"{run.seconds:.1f} s"]
    if run.best is not None:
        parts.append(f"value {run.value:.7g}")
    if math.isfinite(run.gap):
        parts.append(f"gap {run.gap:.2%}")
    if run.nodes:
        parts.append(f"{run.nodes:,} nodes")
    return "  ".join(parts)


@contextmanager
def shown(run: Run, name: str, wanted: bool | None) -> Iterator[None]:
    """Show the run on standard error; by default only if that is a terminal."""
    terminal = sys.stderr is not None and sys.stderr.isatty()
    if not (terminal if wanted is None else wanted):
        yield
        return
    try:
        # Pyomo redirects the descriptor itself while a back end runs, so hold our own.
        stream: TextIO = os.fdopen(os.dup(sys.stderr.fileno()), "w") if terminal else sys.stderr
    except OSError:
        stream = sys.stderr
    run.watcher = line = _Line(name, stream)
    try:
        yield
    finally:
        if line.live is not None:
            line.live.stop()
        if stream is not sys.stderr:
            stream.close()
