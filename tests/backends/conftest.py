"""Which backends the contract suite runs on: those in ATFM_TEST_BACKENDS, else all registered."""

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


@pytest.fixture(params=_chosen())
def backend(request, capfd):
    """A backend by its name, or a class as `module.Class`. It must print nothing in any test."""
    name = request.param
    yield load_backend(pkgutil.resolve_name(name)() if "." in name else name)
    assert capfd.readouterr().out == ""
