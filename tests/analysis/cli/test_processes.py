"""The command as a real process: signals, pipes, terminals and workers."""

import json
import os
import pty
import select
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

COMMAND = [sys.executable, "-m", "surebound"]
PATIENCE = 90
# This never gets near a gap of 1e-30. By symmetry, each of the two bins holds a half.
ENDLESS = """# discretization -1 1 1
let a = sample uniform(-1, 1) in let b = sample in let c = sample in let d = sample in
score(exp(a * a * b) + sqrt(c * d + b * a * a)); a"""

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's devices and signals")


class Analysis:
    """An analysis that would run for long, with a terminal as its standard error."""

    def __init__(self, model):
        self.terminal, theirs = pty.openpty()
        self.screen = b""
        flags = ["--json", "--tolerance", "1e-30", "--timeout", "600", "--jobs", "2"]
        self.process = subprocess.Popen(
            [*COMMAND, "analyse", model, *flags],
            stdout=subprocess.PIPE,
            stderr=theirs,
            env=os.environ | {"TERM": "xterm", "COLUMNS": "100"},
            start_new_session=True,
        )
        os.close(theirs)

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, self.screen[-500:]
            time.sleep(0.05)
            with suppress(OSError):  # once nothing writes to the terminal
                while select.select([self.terminal], [], [], 0)[0]:
                    self.screen += os.read(self.terminal, 65536)

    def members(self):
        found = []
        for each in psutil.process_iter():
            with suppress(OSError, psutil.Error):
                if os.getsid(each.pid) == self.process.pid and each.status() != "zombie":
                    found.append(each)
        return found

    def busy_workers(self):
        others = [each for each in self.members() if each.pid != self.process.pid]
        return [each for each in others if each.cpu_times().user > 0.6]

    def ended(self):
        """The exit status and the output, once no process is left."""
        self.until(lambda: not self.members())
        assert b"Traceback" not in self.screen and b"Warning" not in self.screen
        return self.process.wait(), self.process.stdout.read()


@pytest.fixture
def running(tmp_path):
    (tmp_path / "model.spcf").write_text(ENDLESS)
    analysis = Analysis(tmp_path / "model.spcf")
    try:
        analysis.until(lambda: analysis.busy_workers() or analysis.process.poll() is not None)
        assert b"gap " in analysis.screen, analysis.screen[-500:]
        yield analysis
    finally:
        with suppress(ProcessLookupError):
            os.killpg(analysis.process.pid, signal.SIGKILL)
        analysis.process.communicate()
        os.close(analysis.terminal)


def assert_ctrl_c_prints_sound_bounds(running):
    os.killpg(running.process.pid, signal.SIGINT)
    status, output = running.ended()
    result = json.loads(output)
    assert status == 130 and result["interrupted"] and not result["converged"]
    assert all(0 < each["lower"] <= 0.5 <= each["upper"] < 1 for each in result["bins"])


def test_ctrl_c(running):
    assert_ctrl_c_prints_sound_bounds(running)
    assert running.screen.rfind(b"\x1b[?25h") > running.screen.rfind(b"\x1b[?25l")  # the cursor


def test_the_analysis_outlives_a_killed_worker(running):
    running.busy_workers()[0].kill()
    shown = running.screen.count(b"gap ")
    running.until(lambda: running.screen.count(b"gap ") > shown + 5)
    assert_ctrl_c_prints_sound_bounds(running)


@pytest.mark.parametrize(("sent", "status"), [(signal.SIGTERM, 143), (signal.SIGKILL, -9)])
def test_no_worker_outlives_the_command(running, sent, status):
    running.process.send_signal(sent)
    running.until(lambda: not running.members())
    assert running.process.wait() == status and b"Traceback" not in running.screen


def run(*arguments, **options):
    options = {"input": b"sample", "stderr": subprocess.PIPE, "timeout": PATIENCE} | options
    return subprocess.run([*COMMAND, *arguments], **options)


@pytest.mark.parametrize("arguments", [["--help"], ["analyse", "-", "--csv", "bins.csv"]])
def test_a_closed_pipe_is_silent_and_costs_no_file(tmp_path, arguments):
    reader, writer = os.pipe()
    os.close(reader)
    done = run(*arguments, stdout=writer, cwd=tmp_path)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
    assert (tmp_path / "bins.csv").exists() == ("--csv" in arguments)


def test_a_full_disk_is_one_message():
    with open("/dev/full", "wb") as full:
        done = run("types", "-", stdout=full)
    message = b"surebound: error: cannot write the output: no space left on device\n"
    assert (done.returncode, done.stderr) == (2, message)


def test_a_plain_run_loads_no_drawing_library_and_suits_any_encoding():
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1", "PYTHONIOENCODING": "ascii"}
    done = run("analyse", "-", stdout=subprocess.PIPE, env=environment)
    imported = {line.rpartition(b"|")[2].strip() for line in done.stderr.splitlines()}
    assert b"argparse" in imported and not imported & {b"rich", b"matplotlib"}
    assert done.returncode == 0 and b"####" in done.stdout
