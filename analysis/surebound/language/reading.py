"""From text, or a file, to a checked model."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from surebound.errors import ModelError, UsageError
from surebound.language.data import Data, DataBindings, exact_data
from surebound.language.findings import Findings
from surebound.language.grammar import Token
from surebound.language.header import read_settings
from surebound.language.inference import infer_simple_types
from surebound.language.lowering import lower
from surebound.language.model import Model
from surebound.language.parser import parse_tokens
from surebound.language.simple_types import SimpleType
from surebound.language.syntax import Hole, Node
from surebound.language.tokens import tokenise
from surebound.limits import MAX_MODEL_BYTES
from surebound.source import Source, Span
from surebound.text import decode

_TOO_LARGE = f"a model may have at most {MAX_MODEL_BYTES:,} bytes; read long lists as data"


@dataclass(frozen=True)
class Reading:
    """A model, with `Hole`s where it is faulty, and all that is wrong with it."""

    model: Model
    errors: tuple[ModelError, ...]  # stage by stage, so syntax errors come before type errors
    simple_types: Mapping[Node, SimpleType]  # of expressions and binders
    tokens: Sequence[Token] = ()
    comments: Sequence[Token] = ()


def parse(text: str, *, name: str = "<model>", data: Data | None = None) -> Model:
    """The model that a text describes. Raises `ModelError` at its first fault.

    `data` binds names to lists of numbers. The files of `# data` lines are relative to the
    working directory.
    """
    if not isinstance(text, str):
        raise UsageError(f"a model's text must be a str, not {type(text).__name__}")
    return _sound_model(read(Source(name, text), data=data))


def load(path: str | os.PathLike[str], *, data: Data | None = None) -> Model:
    """The model in a file. Raises `ModelError` if it cannot be read, and at its first fault."""
    if not isinstance(path, str | os.PathLike):
        raise UsageError(f"a model's path must be a str or a Path, not {type(path).__name__}")
    name = os.fsdecode(path)
    try:
        with open(path, "rb") as file:
            raw = file.read(MAX_MODEL_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise ModelError(f"cannot read the model: {reason.lower()}", Source(name, "")) from None
    if len(raw) > MAX_MODEL_BYTES:
        raise ModelError(_TOO_LARGE, Source(name, ""))
    return _sound_model(read(Source(name, decode(raw)), folder=Path(name).parent, data=data))


def read(source: Source, *, folder: Path | None = None, data: Data | None = None) -> Reading:
    """Reads any text without raising. Only faulty `data` does, with `UsageError`."""
    given = exact_data(data)
    findings = Findings(source)
    try:
        _check_is_text(source)
        tokens, comments = tokenise(findings)
    except ModelError as refusal:
        return Reading(Model(source, Hole(Span(0, 0))), (refusal,), {})
    first_token = tokens[0].start
    settings = read_settings(comments, first_token, findings)
    header = [comment for comment in comments if comment.start < first_token]
    bindings = DataBindings(given, header, findings)
    tree = parse_tokens(tokens, {binder.name for binder in bindings.binders}, findings)
    program = bindings.around(lower(tree, bindings.binders, findings), Path(folder or ""))
    simple_types = infer_simple_types(program, findings)
    warnings = tuple(sorted(findings.warnings, key=lambda warning: warning.span))
    model = Model(source, program, settings, warnings)
    return Reading(model, tuple(findings.errors), simple_types, tokens[:-1], comments)


def _check_is_text(source: Source) -> None:
    if len(source.text) > MAX_MODEL_BYTES:
        raise ModelError(_TOO_LARGE, source)
    if "\0" in source.text or source.text.startswith(("{\\rtf", "%PDF")):
        raise ModelError("this is not plain text; save the model as a text file", source)


def _sound_model(reading: Reading) -> Model:
    if reading.errors:
        raise reading.errors[0]
    return reading.model
