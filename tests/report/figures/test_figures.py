import io
import subprocess
import sys

import pytest
from matplotlib import pyplot
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import atfm
from atfm import report
from atfm.report.analysis.views import views_of
from atfm.report.figures import style
from atfm.report.page.data import page_data
from tests.days import make_day
from tests.report.recount import FLIGHT, REGULATION, limited, odd_day, solved


def new_axes():
    return Figure().add_subplot()


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_entry_counts_are_those_of_the_loads_table():
    day, result = solved("casa")
    loads = result.loads.assign(
        over=(result.loads["load"] - result.loads["capacity"]).clip(lower=0)
    )
    name = loads.groupby("regulation_id")["over"].sum().idxmax()
    own = loads[loads["regulation_id"] == name]
    ax = report.plot_entry_counts(day, result, name, ax=new_axes())
    height = {bar.get_center()[0]: bar.get_height() for bar in ax.containers[0]}
    drawn = [height[start.timestamp() + 600] for start in own["window_start"]]
    assert drawn == (own["load"] - own["over"]).tolist()
    assert [text.get_text() for text in ax.texts] == [f"+{n}" for n in own["over"] if n]
    assert "Overload" in legend_of(ax)


def test_bars_hold_minutes_and_flights(example):
    ax = report.plot_delay(*example, "operator", ax=new_axes())
    assert [label.get_text() for label in ax.get_yticklabels()] == ["WEST", "NORTH"]
    assert [list(bars.datavalues) for bars in ax.containers] == [[14, 3], [11, 0], [2, 8]]
    assert len({bars[0].get_hatch() for bars in ax.containers}) == 3
    ax = report.plot_delay_distribution(*example, ax=new_axes())
    assert [list(bars.datavalues) for bars in ax.containers] == [[1, 2], [1, 1], [1, 1]]
    assert legend_of(ax) == ["casa", "greedy", "cro"]
    ax = report.plot_totals(*example, ax=new_axes())
    assert [list(bars.datavalues) for bars in ax.containers] == [[17, 8], [11, 8], [10, 0]]
    day, cro = example[0], example[1]["cro"]
    ax = report.plot_prices(day, cro, "RHINE05", ax=new_axes())
    assert list(ax.containers[0].datavalues) == (cro.prices["price_s"][:3] / 60).tolist()


def test_every_figure_draws_odd_ids_on_the_axes_it_is_given():
    day, result = odd_day()
    figure = Figure()
    for ax, (plot, *arguments) in zip(
        figure.subplots(8),
        [
            (report.plot_entry_counts, result, REGULATION),
            (report.plot_prices, result, REGULATION),
            (report.plot_delay, {"_$\\no{$": result}, "operator"),
            (report.plot_delay, result, "hour"),
            (report.plot_delay_distribution, result),
            (report.plot_slot_entry_list, result, FLIGHT),
            (report.plot_totals, {REGULATION: result}),
            (report.plot_shared_flights,),
        ],
        strict=True,
    ):
        assert plot(day, *arguments, ax=ax) is ax
    # Read as maths, these ids would raise here.
    figure.savefig(io.BytesIO(), format="raw", dpi=30)
    assert not pyplot.get_fignums()


def test_an_empty_day_says_so():
    day = make_day([], [])
    ax = report.plot_delay(day, atfm.solve(day), "hour")
    pyplot.close(ax.figure)
    assert ax.texts[0].get_text() == "No flight has primary delay"
    assert "No two" in report.plot_shared_flights(day, ax=new_axes()).texts[0].get_text()


def test_bad_arguments(example):
    day, results = example
    with pytest.raises(atfm.InputError, match="nearest: 'RHINE05'"):
        report.plot_entry_counts(day, results["cro"], "rhine")
    with pytest.raises(atfm.InputError, match="not in force"):
        report.plot_entry_counts(day, atfm.solve(day, reasons=["ATC_CAPACITY"]), "RHINE05")
    with pytest.raises(atfm.InputError, match="only cro"):
        report.plot_prices(day, results["casa"], "RHINE05")
    with pytest.raises(atfm.InputError, match="by must be"):
        report.plot_delay(day, results, "airline")


def test_looks_differ_and_methods_keep_theirs():
    looks = style.looks(["mine", "cro", "cro", "casa"])
    assert len({look.hatch for look in looks}) == len({look.marker for look in looks}) == 4
    assert [looks[1], looks[3]] == style.looks(["cro", "casa"])


def test_the_style_is_light_to_import():
    code = "from atfm.report.figures import style; import sys;"
    code += "print({'pandas', 'matplotlib'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_days_and_results_in_a_notebook(example):
    day, result = odd_day()
    shown = result._repr_html_()
    assert "&lt;b&gt;" in shown
    assert "<b>" not in shown
    assert ">17.0</td>" in example[1]["casa"]._repr_html_()
    assert "2026-06-05 09:10 to 2026-06-05 14:35" in example[0]._repr_html_()
    assert repr(day) == "Day(4 flights, 8 entries, 2 regulations)"
    empty = make_day([], [])
    assert "0 of 0" in atfm.solve(empty)._repr_html_()
    assert "EOBT" not in empty._repr_html_()


def test_a_method_has_one_colour_on_the_page_and_in_a_study(example):
    on_page = {r["label"]: r["colour"] for r in page_data(views_of(*example))["results"]}
    runs = atfm.study.run({"days": ["example"]}, jobs=1)
    bars = atfm.study.figures(runs)["static"].axes[0].containers[0]
    assert [to_hex(bar.get_facecolor()) for bar in bars] == [on_page[m] for m in runs["method"]]
    others = {look.colour for look in style.looks(["cro", "cro", "cro", "mine"])}
    assert len(others) == 4
    assert others.isdisjoint([on_page["casa"], on_page["greedy"]])


def test_a_balanced_result_has_its_excess_in_place_of_overloads():
    day, results = limited()
    casa = results["casa"]
    ax = report.plot_totals(day, casa, ax=Figure().add_subplot())
    left, filed = casa.summary["network_excess"], casa.summary["network_excess_filed"]
    [text] = ax.get_legend().get_texts()
    assert text.get_text() == f"casa: network excess {left} ({filed} as filed)"
    with pytest.raises(atfm.InputError, match="sets the regulations aside"):
        report.plot_entry_counts(day, casa, "R0")
