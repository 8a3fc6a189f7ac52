import pytest
from hypothesis import configuration

from atfm.verify.drawing import draw_cases


@pytest.fixture(scope="session", autouse=True)
def _hypothesis_home(tmp_path_factory):
    configuration.set_hypothesis_home_dir(tmp_path_factory.mktemp("hypothesis"))


@pytest.fixture(scope="session")
def drawn():
    """The first cases of `atfm verify`."""
    return draw_cases(150, 0)
