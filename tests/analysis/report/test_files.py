import os
from pathlib import Path

import pytest

from surebound.errors import UsageError
from surebound.report.files import make_folder, require_writable, write_whole


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(OSError(28, "No space left on device"), UsageError), (KeyboardInterrupt, KeyboardInterrupt)],
)
def test_a_write_that_stops_halfway_leaves_the_old_file(tmp_path, monkeypatch, fault, raised):
    def write_half(path, data):
        with open(path, "wb") as file:
            file.write(data[:2])
        raise fault

    target = tmp_path / "out.csv"
    target.write_text("old")
    monkeypatch.setattr(Path, "write_bytes", write_half)
    with pytest.raises(raised):
        write_whole(target, "newer")
    assert list(tmp_path.iterdir()) == [target]
    assert target.read_text() == "old"


def test_links_and_permissions_are_kept(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    write_whole(link, "λ")
    assert link.is_symlink() and target.read_bytes() == "λ".encode()
    assert target.stat().st_mode & 0o777 == 0o600


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_whole(pipe, b"through")
        assert reader.read() == b"through"
    assert pipe.is_fifo()


def test_trying_a_file_leaves_nothing(tmp_path):
    require_writable(tmp_path / "out.csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("attempt", "name", "reason"),
    [
        (require_writable, "absent/out.csv", "its folder does not exist"),
        (require_writable, ".", "it is a folder"),
        (require_writable, "file/out.csv", "not a directory"),
        (require_writable, "n" * 300, "file name too long"),
        (make_folder, "file", "it is a file"),
    ],
)
def test_refusals_say_why(tmp_path, attempt, name, reason):
    (tmp_path / "file").touch()
    with pytest.raises(UsageError, match=f"cannot write .*: {reason}"):
        attempt(tmp_path / name)
