"""Which backends the contract suite runs on: those in ATFM_TEST_BACKENDS, else all registered."""

import ctypes
import os
import pkgutil

import pytest

from atfm.lp.discovery import list_backends, load_backend


def _chosen():
    if names := os.environ.get("ATFM_TEST_BACKENDS"):
        return names.split(",")
    return [
        pytest.param(
            info.name, marks=pytest.mark.skipif(not info.installed, reason=info.install_command)
        )
        for info in list_backends()
    ]


def backend_named(name):
    """A backend by its name, or a class as `module.Class`."""
    return load_backend(pkgutil.resolve_name(name)() if "." in name else name)


@pytest.fixture(params=_chosen())
def backend_name(request):
    return request.param


@pytest.fixture
def backend(backend_name, capfd):
    """The backend under test. It must print nothing, from Python or from C."""
    yield backend_named(backend_name)
    if os.name == "posix":
        ctypes.CDLL(None).fflush(None)
    assert capfd.readouterr().out == ""
