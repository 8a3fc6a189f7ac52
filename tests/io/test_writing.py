import errno
from pathlib import Path

import pandas as pd
import pytest

from atfm.errors import InputError
from atfm.io.writing import csv_bytes, write_file, write_files
from tests.io.forms import at


def test_clean_csv():
    table = pd.DataFrame(
        {
            "id": ["=1+1", "'-x", 'a"b', "x;@y", None],
            "time": pd.Series([at(10, 9), None, None, None, None]).dt.tz_convert("Asia/Tokyo"),
            "whole": pd.array([-1, None, 0, 0, 0], dtype="Int64"),
            "number": [0.1, 2.0, None, -0.0, 1e-7],
            "flag": [True, False, False, False, False],
        }
    )
    assert csv_bytes(table).decode().splitlines() == [
        "id,time,whole,number,flag",
        "'=1+1,2017-06-02T10:09:00Z,-1,0.1,true",
        "''-x,,,2,false",
        '"a""b",,0,,false',
        '"x;@y",,0,0,false',
        ",,0,1e-07,false",
    ]
    assert csv_bytes(table.head(0)) == b"id,time,whole,number,flag\n"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_other_files_stay_and_stale_ones_go(tmp_path):
    write_files(tmp_path, {"a": b"old", "stale": b"old", "notes": b"mine"})
    write_files(tmp_path, {"a": b"new"}, remove=["stale", "absent"])
    assert contents(tmp_path) == {"a": b"new", "notes": b"mine"}


@pytest.mark.parametrize(
    ("method", "call"),
    [("write_bytes", call) for call in range(3)] + [("replace", call) for call in range(6)],
)
@pytest.mark.parametrize("interrupted", [False, True])
def test_a_failure_at_any_step_leaves_all_as_it_was(
    tmp_path, monkeypatch, method, call, interrupted
):
    before = {"a": b"old a", "b": b"old b", "stale": b"old"}
    write_files(tmp_path, before)
    real, calls = getattr(Path, method), iter(range(100))

    def failing(*arguments):
        if next(calls) == call:
            raise KeyboardInterrupt if interrupted else OSError(errno.ENOSPC, "No space left")
        return real(*arguments)

    monkeypatch.setattr(Path, method, failing)
    with pytest.raises(KeyboardInterrupt if interrupted else InputError):
        write_files(tmp_path, {"a": b"1", "b": b"2", "c": b"3"}, remove=["stale"])
    assert contents(tmp_path) == before


def test_a_failure_leaves_no_new_folder(tmp_path):
    with pytest.raises(InputError, match="cannot write into"):
        write_files(tmp_path / "new" / "deep", {"a": b"1", "x" * 300: b"2"})
    assert contents(tmp_path) == {}


def test_an_input_is_safe_under_any_name(tmp_path):
    source = tmp_path / "day" / "flights.csv"
    write_file(source, b"input")
    (tmp_path / "link").symlink_to(tmp_path / "day")
    with pytest.raises(InputError, match="it is an input"):
        write_file(tmp_path / "link" / "flights.csv", b"result", protect=[source])
    assert source.read_bytes() == b"input"


def test_a_file_and_a_folder_are_not_taken_for_each_other(tmp_path):
    write_file(tmp_path / "file", b"")
    with pytest.raises(InputError, match="not a folder"):
        write_files(tmp_path / "file", {"a": b""})
    with pytest.raises(InputError, match="not a file"):
        write_file(tmp_path, b"")
