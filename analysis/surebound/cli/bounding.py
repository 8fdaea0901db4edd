"""The flags that steer an analysis, and the run itself, for `analyse` and `check`."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import surebound
from surebound.cli.numbers import exact_number, real_number, whole_number

if TYPE_CHECKING:
    from surebound.language.model import Model
    from surebound.result import Result

ANALYSIS_FLAGS = ("bins", "tolerance", "timeout", "method", "jobs", "scheduler")
_TIMEOUT = 60.0


def add_analysis_arguments(parser: ArgumentParser, *, default_tolerance: str) -> None:
    group = parser.add_argument_group("analysis")
    group.add_argument(
        "--bins",
        nargs=3,
        metavar=("LEFT", "RIGHT", "STEP"),
        type=exact_number,
        help="the bins (default: the model's header, else round bins that cover the posterior)",
    )
    group.add_argument(
        "--tolerance",
        metavar="GAP",
        type=real_number("a positive number", lambda gap: gap > 0),
        help=f"stop once the bounds' widths add up to this (default: {default_tolerance})",
    )
    group.add_argument(
        "--timeout",
        metavar="SECONDS",
        type=real_number("a positive number of seconds", lambda seconds: seconds > 0),
        help=f"stop after this long, with the bounds reached so far (default: {_TIMEOUT:g})",
    )
    group.add_argument(
        "--method",
        choices=["auto", "polytopes", "boxes"],
        help="auto, or one of the paper's two methods (default: the model's header, else auto)",
    )
    group.add_argument(
        "--jobs", metavar="N", type=whole_number(1), help="processes to use (default: all cores)"
    )
    group.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler"
    )


def bound(
    model: Model,
    options: Namespace,
    *,
    default_tolerance: float,
    probability: list[Any] | None = None,
) -> Result:
    """Analyse a model, with a progress bar on a terminal."""
    tolerance = options.tolerance or default_tolerance
    timeout = options.timeout or _TIMEOUT
    with ExitStack() as stack:
        on_progress = None
        if sys.stderr.isatty():
            from surebound.cli.progress import progress_bar

            aimed = (options.method or model.settings.method) == "auto"
            on_progress = stack.enter_context(progress_bar(tolerance if aimed else None, timeout))
        return surebound.analyse(
            model,
            bins=options.bins and tuple(options.bins),
            tolerance=tolerance,
            timeout=timeout,
            method=options.method,
            jobs=options.jobs,
            scheduler=options.scheduler,
            probability=(probability[0], probability[1]) if probability else None,
            on_progress=on_progress,
        )
