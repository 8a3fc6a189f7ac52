import pytest

import atfm


@pytest.fixture(scope="session")
def example():
    day = atfm.read_day("example")
    return day, atfm.compare(day)


@pytest.fixture
def example_folder(example, tmp_path):
    """As `compare --out` writes it."""
    for name, result in example[1].items():
        atfm.write_result(result, tmp_path / "results" / name)
    return tmp_path / "results"
