"""Studies: many runs from one file, with their tables and figures.

    runs = atfm.study.run("paper", "out/paper")
    atfm.study.tables(runs)["table5"]

`runs` is the tidy table: a DataFrame with a row for each run, and its settings and figures.
"""

from atfm.study.conducting import run
from atfm.study.design.study_file import names
from atfm.study.outputs import figures
from atfm.study.tabulating.runs_table import read
from atfm.study.tabulating.summaries import tables

__all__ = ["figures", "names", "read", "run", "tables"]
