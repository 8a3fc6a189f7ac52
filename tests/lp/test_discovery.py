import subprocess
import sys
from importlib import metadata

import highspy
import pytest

from atfm.errors import InputError
from atfm.lp import discovery
from atfm.lp.discovery import BackendInfo, list_backends, load_backend
from atfm_backends.highs import Highs

PLUG_IN = """
from atfm_backends.highs import Highs

class Mine(Highs):
    def __init__(self, flavour="plain"):
        self.name = f"mine:{flavour}"
"""


@pytest.fixture
def plug_in(tmp_path, monkeypatch):
    """Somebody's distribution, installed with one backend that works and one that does not."""
    (tmp_path / "my_solver.py").write_text(PLUG_IN)
    folder = tmp_path / "my_solver-2.5.dist-info"
    folder.mkdir()
    (folder / "METADATA").write_text("Metadata-Version: 2.1\nName: my-solver\nVersion: 2.5\n")
    points = "[atfm.backends]\nmine = my_solver:Mine\nbroken = no_such_library:Backend\n"
    (folder / "entry_points.txt").write_text(points)
    monkeypatch.syspath_prepend(tmp_path)
    discovery._entry_points.cache_clear()
    yield
    discovery._entry_points.cache_clear()
    sys.modules.pop("my_solver", None)


@pytest.fixture
def uninstall(monkeypatch):
    def hide(backend, package):
        def version(name):
            if name == package:
                raise metadata.PackageNotFoundError(name)
            return metadata.distribution(name).version

        monkeypatch.setattr(metadata, "version", version)
        monkeypatch.setitem(sys.modules, package, None)
        monkeypatch.delitem(sys.modules, f"atfm_backends.{backend}", raising=False)

    return hide


def test_a_name_is_loaded_and_an_object_passes_through():
    backend = load_backend("highs")
    assert isinstance(backend, Highs)
    assert load_backend(backend) is backend


@pytest.mark.parametrize(
    ("backend", "message"),
    [
        ("gurobi", "unknown backend 'gurobi'; the backends are: highs, cbc, pulp, scip"),
        ("", "unknown backend ''"),
        ("highs:fast", "takes nothing after a colon"),
        (Highs, r"write Highs\(\)"),
        (None, "has no name, relax, solve_mip"),
    ],
)
def test_what_is_no_backend_is_refused(backend, message):
    with pytest.raises(InputError, match=message):
        load_backend(backend)


@pytest.mark.parametrize(
    ("name", "package"), [("cbc", "mip"), ("pulp", "pulp"), ("scip", "pyscipopt")]
)
def test_a_missing_backend_gives_its_install_command(uninstall, cli, name, package):
    uninstall(name, package)
    with pytest.raises(InputError, match=rf"pip install {package} .*atfm\[{name}\]"):
        load_backend(name)
    assert BackendInfo(name, package, None) in list_backends()
    assert f"not installed: pip install {package}" in cli("backends").out


def test_a_plug_in_is_listed_without_being_imported(plug_in, cli):
    assert BackendInfo("mine", "my-solver", "2.5") in list_backends()
    assert ["mine", "my-solver", "2.5"] in [
        line.split()[:3] for line in cli("backends").out.splitlines()
    ]
    assert "my_solver" not in sys.modules


def test_a_plug_in_is_loaded_with_or_without_an_argument(plug_in):
    assert [load_backend(name).name for name in ("mine", "mine:a:b")] == ["mine:plain", "mine:a:b"]


def test_a_broken_plug_in_says_why(plug_in):
    with pytest.raises(InputError, match=r"my-solver 2\.5.*does not load.*no_such_library"):
        load_backend("broken")


def test_the_command_lists_versions_and_loads_no_solver():
    script = """
import sys
from atfm.cli.app import main
try:
    main(["backends"])
finally:
    assert not {"highspy", "mip", "pulp", "pyscipopt"} & set(sys.modules)
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.splitlines()[1].split()[:3] == ["highs", "highspy", highspy.Highs().version()]
