"""Print the range and the weight of each binding in a model."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from surebound.cli import console
from surebound.cli.model_input import add_model_arguments, read_model
from surebound.cli.status import Status
from surebound.report.json_format import VERSION, json_text, record_json
from surebound.result import ModelWarning

if TYPE_CHECKING:
    from surebound.language.model import Model
    from surebound.types.interval_types import Typing

EXAMPLES = """\
example:
  $ surebound types model.spcf
  walk : [-1, 4] -> [0, inf) weight [1, 1]

  The model gives `walk` arguments between -1 and 4. A call that ends returns 0 or
  more, and multiplies the run's weight by 1.
"""


def add_arguments(parser: ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print JSON instead of text")


def run(options: Namespace) -> Status:
    from surebound.types import infer_types

    model = read_model(options)
    typing = infer_types(model)
    warnings = list(model.warnings)
    for span, reason in typing.stuck:
        message = f"every run that gets here is stuck: {reason}"
        warnings.append(ModelWarning.at(model.source, span, "stuck", message))
    console.print_warnings(warnings, model.source)
    console.print_result(_json(model, typing, warnings) if options.json else _text(model, typing))
    return Status.DONE


def _text(model: Model, typing: Typing) -> str:
    from surebound.report.type_text import UNREACHED, format_type

    named = [*((binder.name, binder) for binder in typing.bindings), ("(result)", model.program)]
    return "".join(
        f"{name} : {format_type(typing.types.get(node, UNREACHED))}\n" for name, node in named
    )


def _json(model: Model, typing: Typing, warnings: list[ModelWarning]) -> str:
    from surebound.report.type_text import UNREACHED, type_json

    bindings = []
    for binder in typing.bindings:
        line, column = model.source.locate(binder.span.start)
        place = {"name": binder.name, "line": line, "column": column}
        bindings.append(place | type_json(typing.types.get(binder, UNREACHED)))
    return json_text(
        {
            "version": VERSION,
            "bindings": bindings,
            "result": type_json(typing.types.get(model.program, UNREACHED)),
            "warnings": [record_json(warning) for warning in warnings],
        }
    )
