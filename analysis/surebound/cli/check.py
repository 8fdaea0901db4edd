"""Test a sampler's draws against the guaranteed bounds."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

import surebound
from surebound.cli import console
from surebound.cli.bounding import ANALYSIS_FLAGS, add_analysis_arguments, bound
from surebound.cli.model_input import add_model_arguments, input_files, read_model
from surebound.cli.numbers import real_number
from surebound.cli.outputs import add_plot_argument, require_outputs
from surebound.cli.status import Status
from surebound.errors import UsageError
from surebound.report.json_format import json_text
from surebound.report.plots import write_plot

if TYPE_CHECKING:
    from surebound.language.model import Model
    from surebound.result import Result

EXAMPLES = """\
examples:
  surebound check model.spcf draws.csv --column mu --plot check.png
  surebound analyse model.spcf --json > result.json
  surebound check model.spcf draws.npy --bounds result.json

exit status:
  0 consistent, 1 refuted, 3 inconclusive, 2 a fault in the model, the samples or the call
"""
_STATUS = {
    "consistent": Status.DONE,
    "refuted": Status.REFUTED,
    "inconclusive": Status.INCONCLUSIVE,
}


def add_arguments(parser: ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument(
        "samples",
        metavar="SAMPLES",
        nargs="+",
        help="CSV, TSV, CmdStan output, .npy or ArviZ NetCDF; several files are several chains",
    )
    parser.add_argument("--column", metavar="NAME", help="the column that holds the draws")
    weighting = parser.add_mutually_exclusive_group()
    weighting.add_argument(
        "--weights", metavar="NAME", help="the column of weights (default: one called weight)"
    )
    weighting.add_argument(
        "--log-weights", metavar="NAME", help="or of their logs (default: one called log_weight)"
    )
    weighting.add_argument(
        "--no-weights",
        dest="weights",
        action="store_const",
        const=False,
        help="ignore columns with those names",
    )
    parser.add_argument(
        "--alpha",
        metavar="LEVEL",
        type=real_number("a number between 0 and 1", lambda alpha: 1e-30 <= alpha < 1),
        default=0.001,
        help="the chance that a right sampler is refuted (default: %(default)s)",
    )
    parser.add_argument(
        "--bounds", metavar="RESULT.json", help="reuse what `surebound analyse --json` printed"
    )
    parser.add_argument("--json", action="store_true", help="print JSON instead of text")
    add_plot_argument(parser, "the samples over the bounds")
    add_analysis_arguments(parser, default_tolerance="small beside the noise of the draws")


def run(options: Namespace) -> Status:
    from surebound.samplers.checking import tolerance_for
    from surebound.samplers.draws import gather

    if [options.model, *options.samples].count("-") > 1:
        raise UsageError("only one of the model and the samples can come from standard input")
    model = read_model(options)
    require_outputs([options.plot], [*input_files(options), *options.samples, options.bounds])
    # Read first, so that a fault in the samples does not wait for the analysis.
    draws = gather(
        ["/dev/stdin" if path == "-" else path for path in options.samples],
        column=options.column,
        weights=options.weights,
        log_weights=options.log_weights,
    )
    if options.bounds is None:
        result = bound(model, options, default_tolerance=tolerance_for(draws))
        console.print_warnings(result.warnings, model.source)
    else:
        result = _saved(model, options)
    check = surebound.check(result, draws, alpha=options.alpha)
    try:
        console.print_result(json_text(check.to_json()) if options.json else f"{check}\n")
    finally:  # a closed pipe must not cost the plot
        if options.plot is not None:
            write_plot(options.plot, result, check)
    if result.interrupted and options.bounds is None:
        return Status.INTERRUPTED
    return _STATUS[check.verdict]


def _saved(model: Model, options: Namespace) -> Result:
    from surebound.report.json_reading import load_result

    for flag in ANALYSIS_FLAGS:
        if getattr(options, flag) is not None:
            raise UsageError(f"--{flag} has no effect with --bounds, which replaces the analysis")
    result = load_result(options.bounds)
    if result.conditioned != model.conditioned:
        raise UsageError(f"{options.bounds} holds the bounds of another model than this one")
    names = {os.path.basename(name) for name in (result.name, model.source.name)}
    if len(names) > 1 and result.name != options.bounds and "<stdin>" not in names:
        console.print_warning(f"{options.bounds} was computed for {result.name}")
    return result
