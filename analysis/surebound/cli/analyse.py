"""Print guaranteed bounds on a model's posterior."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from surebound.cli import console
from surebound.cli.bounding import add_analysis_arguments, bound
from surebound.cli.model_input import add_model_arguments, input_files, read_model
from surebound.cli.numbers import exact_or_infinite
from surebound.cli.outputs import add_plot_argument, require_outputs
from surebound.cli.status import Status
from surebound.errors import UsageError
from surebound.report.bin_files import csv_text, gubpi_paths, write_gubpi_files
from surebound.report.files import make_folder, write_whole
from surebound.report.json_format import json_text, to_json
from surebound.report.plots import write_plot
from surebound.report.table import result_text
from surebound.result import Result

EXAMPLES = """\
examples:
  surebound analyse model.spcf --bins 0 3 0.1 --tolerance 1e-6
  surebound analyse model.spcf --probability -inf 0
  surebound analyse model.spcf --data heights=survey.csv:height --plot posterior.png
  surebound analyse model.spcf --json > result.json
  echo 'sample + sample' | surebound analyse -
"""
_TOLERANCE = 1e-4


def add_arguments(parser: ArgumentParser) -> None:
    add_model_arguments(parser)
    add_analysis_arguments(parser, default_tolerance=f"{_TOLERANCE:g}")
    parser.add_argument(
        "--probability",
        nargs=2,
        metavar=("LEFT", "RIGHT"),
        type=exact_or_infinite,
        help="also bound the probability of LEFT <= result <= RIGHT; -inf and inf are allowed",
    )
    parser.add_argument("--json", action="store_true", help="print JSON instead of the table")
    parser.add_argument(
        "--csv",
        nargs="?",
        const="-",
        metavar="FILE",
        help="write the bins as CSV to FILE, or without one print them instead of the table",
    )
    parser.add_argument(
        "--output-dir", metavar="DIR", help="write GuBPI's .bounds and .html files there"
    )
    add_plot_argument(parser, "the bounds")


def run(options: Namespace) -> Status:
    if options.json and options.csv == "-":
        raise UsageError("--json and --csv would both print: give --csv a file")
    model = read_model(options)
    outputs = [options.csv, options.plot]
    if options.output_dir is not None:
        make_folder(options.output_dir)
        outputs += gubpi_paths(options.output_dir, model.source.name)
    require_outputs(outputs, input_files(options))
    result = bound(model, options, default_tolerance=_TOLERANCE, probability=options.probability)
    try:
        console.print_result(_printed(result, options))
    finally:  # a closed pipe must not cost the files
        # Last, so that a long table does not scroll them away.
        console.print_warnings(result.warnings, model.source)
        _write_files(result, options)
    return Status.INTERRUPTED if result.interrupted else Status.DONE


def _printed(result: Result, options: Namespace) -> str:
    if options.json:
        return json_text(to_json(result))
    if options.csv == "-":
        return csv_text(result)
    return result_text(result, blocks=console.shows_blocks())


def _write_files(result: Result, options: Namespace) -> None:
    if options.csv not in (None, "-"):
        write_whole(options.csv, csv_text(result))
    if options.output_dir is not None:
        write_gubpi_files(options.output_dir, result)
    if options.plot is not None:
        write_plot(options.plot, result)
