"""The backend in docs/backends.md works, and so does the way to test it that the page gives."""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def run_suite(folder, source, *arguments):
    (folder / "my_backend.py").write_text(source)
    chosen = {"PYTHONPATH": str(folder), "ATFM_TEST_BACKENDS": "my_backend.Scipy"}
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *arguments]
    return subprocess.run(
        command, cwd=ROOT, env=os.environ | chosen, capture_output=True, text=True
    )


def example():
    page = (ROOT / "docs" / "backends.md").read_text(encoding="utf-8")
    return re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]


def test_the_example_passes_the_suite(tmp_path):
    files = "tests/backends/test_contract_lp.py", "tests/backends/test_contract_mip.py"
    run = run_suite(tmp_path, example(), *files)
    assert run.returncode == 0, run.stdout


def test_the_suite_catches_duals_of_the_wrong_sign(tmp_path):
    broken = example().replace("found.x, duals)", "found.x, -duals)")
    run = run_suite(tmp_path, broken, "tests/backends/test_contract_lp.py", "-k", "any_sequence")
    assert "8 failed" in run.stdout
