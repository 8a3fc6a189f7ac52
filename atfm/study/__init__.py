"""Studies: many runs from one file, with their tables and figures.

runs = atfm.study.run("paper", "out/paper")
atfm.study.tables(runs)["table5"]
"""

from atfm.study.design import names
from atfm.study.outputs import figures
from atfm.study.running import run
from atfm.study.summaries import tables
from atfm.study.tidy import read

__all__ = ["figures", "names", "read", "run", "tables"]
