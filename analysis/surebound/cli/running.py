"""Runs a command line. Whatever goes wrong in it ends in one message and an exit status."""

from __future__ import annotations

import os
from collections.abc import Sequence

from surebound.cli import console
from surebound.cli.parser import parse_arguments
from surebound.cli.status import Status
from surebound.errors import SureboundError


def run(arguments: Sequence[str]) -> int:
    console.prepare()
    try:
        options = parse_arguments(arguments)
        return int(options.run(options))
    except SystemExit as stop:
        return int(stop.code or 0)
    except SureboundError as error:
        console.print_error(error)
        return Status.FAULT
    except BrokenPipeError:
        raise
    except MemoryError:
        console.print_error(SureboundError("out of memory"))
        return Status.FAULT
    except Exception as error:
        console.print_error(SureboundError(_describe_bug(error)))
        return Status.BUG


def _describe_bug(error: Exception) -> str:
    import traceback

    frames = traceback.extract_tb(error.__traceback__)
    packages = (f"{os.sep}surebound{os.sep}", f"{os.sep}surebound_solver{os.sep}")
    ours = [frame for frame in frames if any(name in frame.filename for name in packages)][-1]
    return (
        f"a bug in Surebound stopped the run: {type(error).__name__}: {error} "
        f"({os.path.basename(ours.filename)}, line {ours.lineno}). Please report it with the model."
    )
