"""Draw weighted samples from a model, by likelihood weighting."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

import surebound
from surebound.cli import console
from surebound.cli.model_input import add_model_arguments, input_files, read_model
from surebound.cli.numbers import whole_number
from surebound.cli.outputs import require_outputs
from surebound.cli.status import Status
from surebound.report.files import write_whole

if TYPE_CHECKING:
    from surebound.samplers.simulation import Simulation

EXAMPLES = """\
example:
  surebound simulate model.spcf --runs 100000 --seed 1 --output draws.csv
  surebound check model.spcf draws.csv
"""


def add_arguments(parser: ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument(
        "--runs", metavar="N", type=whole_number(1), help="how many runs (default: 100000)"
    )
    parser.add_argument(
        "--seed", metavar="S", type=whole_number(0), help="for the random numbers (default: 0)"
    )
    parser.add_argument(
        "--max-steps", metavar="N", type=whole_number(1), help="give up a run after so many calls"
    )
    parser.add_argument(
        "--output", metavar="FILE", default="-", help="write the CSV there instead of printing it"
    )


def run(options: Namespace) -> Status:
    model = read_model(options)
    require_outputs([options.output], input_files(options))
    console.print_warnings(model.warnings, model.source)
    given = {name: getattr(options, name) for name in ("runs", "seed", "max_steps")}
    simulation = surebound.simulate(
        model, **{name: value for name, value in given.items() if value is not None}
    )
    if options.output == "-":
        console.print_result(simulation.to_csv())
    else:
        write_whole(options.output, simulation.to_csv())
    _report(simulation)
    return Status.DONE


def _report(simulation: Simulation) -> None:
    console.print_note(
        f"{simulation.runs:,} runs with seed {simulation.seed}: {len(simulation.values):,} draws "
        f"({simulation.effective_draws:,.0f} effective), {simulation.rejected:,} of weight 0, "
        f"{simulation.stuck:,} stuck, {simulation.capped:,} capped"
    )
    if simulation.capped:
        console.print_warning(
            f"{simulation.capped:,} runs were given up after {simulation.max_steps:,} steps. "
            "If they would have ended, the draws are biased: raise --max-steps."
        )
    elif not len(simulation.values):
        console.print_warning("no run ended with a positive weight, so there are no draws")
