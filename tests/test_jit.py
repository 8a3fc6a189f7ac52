"""Numba, its cache and Ctrl-C can each go wrong, and none may stop or change a solve."""

import _thread
import errno
import importlib.util
import sys
import threading
import tomllib
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from packaging.requirements import Requirement

import atfm
from atfm import jit
from atfm.errors import DataWarning
from atfm.methods.casa import compiled, engine
from tests.days import random_day, tangled_day

numba = pytest.importorskip("numba")
#: As a constant in machine code, it can be found in the cache's file.
FACTOR = 0x1234567


@pytest.fixture
def start(tmp_path, monkeypatch):
    """A small function, compiled as a new process would find it."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def load(factor=FACTOR):
        path = tmp_path / "loops.py"
        text = f"def times(x):\n    return {factor} * x\ndef loop(x):\n    return times(x)\n"
        if not path.exists() or path.read_text() != text:
            path.write_text(text)
        spec = importlib.util.spec_from_file_location("loops", path)
        monkeypatch.setitem(sys.modules, "loops", module := importlib.util.module_from_spec(spec))
        spec.loader.exec_module(module)
        return jit.Compiled(module.loop)

    return load


def came_from_cache(loop):
    assert loop(2) == 2 * FACTOR
    return bool(loop._dispatcher.stats.cache_hits)


def other_constant(content):
    constant = FACTOR.to_bytes(4, "little")
    assert constant in content
    return content.replace(constant, (FACTOR + 1).to_bytes(4, "little"))


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda content: b""),
        ("nbi", lambda content: content[:40]),
        ("nbc", lambda content: b""),
        ("nbc", lambda content: content[: len(content) // 2]),
        ("nbc", other_constant),
    ],
)
def test_a_damaged_cache_is_compiled_again_and_mended(start, tmp_path, suffix, damage):
    assert not came_from_cache(start())
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert not came_from_cache(start())
    assert came_from_cache(start())


def full_disk(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(
    "step", ["IndexDataCacheFile._open_for_write", "_CacheLocator.ensure_cache_path"]
)
def test_a_full_disk_costs_only_the_cache(start, monkeypatch, step):
    monkeypatch.setattr(f"numba.core.caching.{step}", full_disk)
    assert not came_from_cache(start())
    assert not came_from_cache(start())


def test_an_index_without_its_code_does_not_bring_older_code_back(start, monkeypatch):
    assert start(factor=3)(2) == 6
    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile._save_data", full_disk)
    assert not came_from_cache(start())
    assert not came_from_cache(start())


@pytest.fixture
def untried(monkeypatch):
    monkeypatch.setattr(jit, "_fault", None)
    jit._warn_once.cache_clear()


def importing(monkeypatch, error):
    def fail(name):
        raise error

    monkeypatch.setattr(jit, "import_module", fail)


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (ModuleNotFoundError(name="numba"), "Numba is not installed"),
        (OSError("no libllvmlite.so"), r"does not load \(OSError: no libllvmlite.so\)"),
        (AttributeError("half a module"), "does not load"),
    ],
)
def test_without_numba_cro_warns_once_and_casa_never(untried, monkeypatch, error, words):
    day = tangled_day(1)
    due = atfm.solve(day, "casa").allocation
    monkeypatch.setattr(jit, "_fault", None)
    monkeypatch.setattr(engine, "_SMALL", 0)
    monkeypatch.setattr(engine, "_LARGE", 0)
    importing(monkeypatch, error)
    assert jit.numba_usable()
    assert atfm.solve(day, "casa").allocation.equals(due)
    assert not jit.numba_usable()
    with pytest.warns(DataWarning, match=f"{words}.*without annealing") as caught:
        results = [atfm.solve(day, quick=True) for _ in range(2)]
    assert sum("Numba" in str(warning.message) for warning in caught) == 1
    assert results[1].summary["status"] in ("quick", "within_gap")


def test_a_numba_that_is_switched_off_is_not_usable(untried, monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", True)
    assert not jit.numba_usable(load=True)


def test_ctrl_c_never_reaches_the_import(untried, monkeypatch):
    heard, finished = threading.Event(), []

    def slow_import(name):
        if not finished:
            _thread.interrupt_main()
            finished.append(heard.wait(60))
        return numba

    monkeypatch.setattr(jit, "import_module", slow_import)
    with pytest.raises(KeyboardInterrupt):
        jit.can_compile()
    heard.set()
    assert jit.can_compile()
    assert finished == [True]


def test_ctrl_c_ends_a_compilation_and_the_next_one_works(start):
    heard, loop = threading.Event(), start()

    class Press(numba.core.event.Listener):
        def on_start(self, event):
            if not heard.is_set():
                _thread.interrupt_main()
                heard.wait(60)

        def on_end(self, event):
            pass

    with numba.core.event.install_listener("numba:run_pass", Press()):
        with pytest.raises(KeyboardInterrupt):
            loop(2)
        heard.set()
        assert loop(2) == 2 * FACTOR
    assert sum(loop._dispatcher.stats.cache_misses.values()) == 2


def test_compiled_casa_pauses_for_ctrl_c(monkeypatch):
    turns = []

    def one_go(board, exempt, most_turns):
        done = real(board, exempt, most_turns)
        turns.append(int(board.progress[0]))
        return done

    real = compiled.take_steps
    monkeypatch.setattr(compiled, "take_steps", SimpleNamespace(suited_to=lambda *_: one_go))
    for name, value in {"_SMALL": 0, "_LARGE": 0, "_TURNS_AT_ONCE": 3}.items():
        monkeypatch.setattr(engine, name, value)
    atfm.solve(random_day(0), "casa")
    assert np.diff([0, *turns]).max() == 3 < turns[-1]


@pytest.mark.parametrize(
    ("system", "machine", "wanted"),
    [
        *[("linux", "x86_64", True), ("linux", "aarch64", True), ("linux", "armv7l", False)],
        *[("darwin", "arm64", True), ("darwin", "x86_64", False), ("freebsd14", "arm64", False)],
        *[("win32", "AMD64", True), ("win32", "ARM64", False), ("win32", "x86", False)],
    ],
)
def test_numba_is_required_only_where_it_has_a_wheel(system, machine, wanted):
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
    (ours,) = (r for r in map(Requirement, project["dependencies"]) if r.name == "numba")
    place = {"sys_platform": system, "platform_machine": machine, "python_version": "3.12"}
    assert ours.marker.evaluate(place) == wanted


def test_ctrl_c_in_casa_after_cro_keeps_the_plan(monkeypatch):
    def press(state):
        raise KeyboardInterrupt

    due = atfm.solve(random_day(0))
    monkeypatch.setattr("atfm.solving.solve.casa_delay_s", press)
    with pytest.warns(DataWarning, match="no figures against CASA"):
        result = atfm.solve(random_day(0))
    assert result.allocation.equals(due.allocation)
    assert result.summary["fairness"]["against_casa"] is None
    assert result.summary["status"] == "interrupted"
    with pytest.raises(KeyboardInterrupt):
        atfm.solve(random_day(0), "greedy")
