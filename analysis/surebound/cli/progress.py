"""A bar on standard error that fills as the gap closes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from surebound.report.digits import decimal_text, upper_text
from surebound.result import Result


def share_closed(gap: float, tolerance: float) -> float:
    """How many of the digits that `tolerance` asks for have been won, from 0 to 1."""
    if gap <= tolerance:
        return 1.0
    return 0.0 if gap >= 1 else math.log(gap) / math.log(tolerance)


@contextmanager
def progress_bar(tolerance: float | None, timeout: float) -> Iterator[Callable[[Result], None]]:
    """Without a tolerance to aim at, the bar pulses. It leaves nothing on the screen."""
    goal = f", aiming at {decimal_text(Decimal(f'{tolerance:.2g}'))}" if tolerance else ""
    limit = f" of {timeout:g}" if math.isfinite(timeout) else ""
    display = Progress(
        BarColumn(bar_width=24),
        TextColumn("{task.description}"),
        TextColumn(f"{{task.elapsed:.0f}}{limit} s  (Ctrl-C stops)", style="dim"),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
        refresh_per_second=5,
    )
    task = display.add_task("starting", total=None if tolerance is None else 1.0)

    def show(result: Result) -> None:
        display.update(
            task,
            completed=0.0 if tolerance is None else share_closed(result.gap, tolerance),
            description=f"gap {upper_text(result.gap, 2)}{goal}",
        )

    if not display.console.is_interactive:  # such as TERM=dumb
        yield show
        return
    with display:
        yield show
