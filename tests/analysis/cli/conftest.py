import io
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from surebound.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command line in this process, in a folder that holds the given `model.spcf`."""
    monkeypatch.chdir(tmp_path)

    def run(line, model="sample", stdin=b""):
        Path("model.spcf").write_text(model, encoding="utf-8")
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        return Outcome(main(line.split()), *capsys.readouterr())

    return run
