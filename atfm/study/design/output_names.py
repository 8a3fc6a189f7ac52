"""The names in a study's outputs: the tidy table's columns and types, the tables, the figures."""

from atfm.domain.results import figures
from atfm.study.design.setting_names import AXES, KEYS

TABLES = (
    *("table4", "table5", "table6", "table7", "table8", "operational", "operational_solving"),
    *("switches", "paired", "gain", "choices", "protection", "equal_protection", "fairness"),
    "network",
)
FIGURES = (
    *("static", "fig11", "fig12", "operational", "paired", "gain", "protection", "fairness"),
    "network",
)

#: The type of each column of `runs.csv`, in their order.
COLUMNS = {
    **dict.fromkeys(("day", "label", "variant", "method"), "str"),
    **{key: KEYS[key].kind.column for key in AXES[1:]},
    "status": "str",
    **{own.renamed or key: own.unit.column for key, own in figures.FIGURES.items()},
    **dict.fromkeys(("error", "run_id", "casa_run_id", "version"), "str"),
}
#: Every release has written these. Any other column may be missing, and is then empty.
REQUIRED = {
    *("day", "label", "method", "scenario", "seed", "status", "run_id", "casa_run_id"),
    *("primary_delay_s", "reactionary_delay_s", "knock_on_s", "overloads"),
}
