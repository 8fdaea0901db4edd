"""Runs the examples in README.md and docs/, page by page, in a folder with a copy of examples/.

`spcf` blocks are analysed briefly, `python` blocks are run as one script, and the `surebound` lines
of `sh` blocks are run. A comment on the line before a block changes that:

    <!-- test: needs MODULE -->   it runs only where an optional extra is installed
    <!-- test: skip REASON -->    it never runs, as where it needs a server
    <!-- test: exit N -->         its commands end with this status; an `spcf` block has a fault
"""

import importlib.util
import os
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

import surebound
from surebound import limits
from surebound.builtins import DISTRIBUTIONS, FUNCTIONS

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"(?:<!-- test: (\w+) ([^\n]*?) -->\s*)?^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL
)


@dataclass(frozen=True)
class Block:
    language: str
    text: str
    status: int


def blocks_of(page):
    for mark, detail, language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        assert mark in ("", "needs", "skip", "exit"), f"unknown mark {mark!r} in {page.name}"
        if mark == "skip" or (mark == "needs" and importlib.util.find_spec(detail) is None):
            continue
        yield Block(language, text, int(detail) if mark == "exit" else 0)


def run(command, folder, status=0):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    finished = subprocess.run(
        command, shell=True, cwd=folder, env={**os.environ, "PATH": path}, timeout=300,
        stdin=subprocess.DEVNULL, capture_output=True, text=True,
    )  # fmt: skip
    assert finished.returncode == status, f"{command}\n{finished.stdout}\n{finished.stderr}"


def commands_in(block):
    for line in block.text.replace("\\\n", " ").splitlines():
        if re.match(r"(\$ )?((echo|cat|printf) .*\| *)?surebound ", line):
            line = line.removeprefix("$ ")
            yield (
                line if "--timeout" in line else re.sub(r" analy[sz]e ", r"\g<0>--timeout 1 ", line)
            )


def check_model(block):
    if block.status:
        with pytest.raises(surebound.ModelError):
            surebound.analyse(surebound.parse(block.text), timeout=1, jobs=1)
    else:
        result = surebound.analyse(surebound.parse(block.text), tolerance=0.01, timeout=1, jobs=1)
        assert all(0 <= each.lower <= each.upper <= 1 for each in result.bins)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    script = []
    for block in blocks_of(page):
        if block.language == "spcf":
            check_model(block)
        elif block.language == "sh":
            for command in commands_in(block):
                run(command, tmp_path, block.status)
        elif block.language == "python":
            script.append(block.text)
    if script:
        (tmp_path / "page.py").write_text("\n".join(script), encoding="utf-8")
        run(f"{shlex.quote(sys.executable)} page.py", tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_has_every_builtin():
    reference = (ROOT / "docs" / "language.md").read_text(encoding="utf-8")
    for builtin in (*FUNCTIONS.values(), *DISTRIBUTIONS.values()):
        assert f"`{builtin.name}({', '.join(builtin.parameters)})`" in reference


def test_the_stated_limits_are_the_real_ones():
    page = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    stated = re.findall(r"^\|[^|]+\| ([\d,]+) \|", page, re.MULTILINE)
    assert stated == [f"{value:,}" for name, value in vars(limits).items() if name.isupper()]
