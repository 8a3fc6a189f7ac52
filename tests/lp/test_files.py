"""Model files, as three solvers' own readers see them."""

import re
from dataclasses import replace

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csc_array

from atfm.errors import InputError
from atfm.lp.files import legal_names, lp_text, mps_text
from tests.backends.programs import INF, master, master_optimum, program, whole

AWKWARD = [
    *["", " ", "007", "7", ".5", "e1", "E", "e", "EZY12", "EDDF", "inf", "Inflow", "NaN", "nancy"],
    *["a b", "a_b", "a-b", "a_b.2", "a:b", "a<=b", "*", "\\", "$x", "Zürich", "東京", "x\ny"],
    *["cost", "end", "End", "free", "st", "s.t.", "subject", "to", "bounds", "bin", "Generals"],
    *["min", "MAX", "sos", "S1", "RHS", "BND", "NAME", "ROWS", "MARKER", "ENDATA", "OBJSENSE"],
    *["x" * 300, "x" * 301, "N", "L", "UP", "FR", "a"],
]


def read_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    lp = highs.getLp()
    a = lp.a_matrix_
    matrix = csc_array((a.value_, a.index_, a.start_), shape=(lp.num_row_, lp.num_col_)).toarray()
    kinds = [kind == highspy.HighsVarType.kInteger for kind in lp.integrality_]
    columns = zip(
        lp.col_cost_, lp.col_lower_, lp.col_upper_, kinds or [False] * lp.num_col_, strict=True
    )
    rows = [
        (lower, upper, dict(zip(lp.col_names_, row, strict=True)))
        for lower, upper, row in zip(lp.row_lower_, lp.row_upper_, matrix, strict=True)
    ]
    return dict(zip(lp.col_names_, columns, strict=True)), dict(
        zip(lp.row_names_, rows, strict=True)
    )


def read_scip(path):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(str(path))
    columns = {
        v.name: (v.getObj(), v.getLbOriginal(), v.getUbOriginal(), v.vtype() != "CONTINUOUS")
        for v in model.getVars()
    }
    rows = {
        c.name: (model.getLhs(c), model.getRhs(c), model.getValsLinear(c)) for c in model.getConss()
    }
    return columns, rows


def read_cbc(path):
    model = pytest.importorskip("mip").Model(solver_name="CBC")
    model.read(str(path))
    columns = {v.name: (v.obj, v.lb, v.ub, v.var_type != "C") for v in model.vars}
    rows = {
        c.name: (
            c.rhs if c.expr.sense == "=" else -INF,
            c.rhs,
            {v.name: a for v, a in c.expr.expr.items()},
        )
        for c in model.constrs
    }
    return columns, rows


@pytest.fixture(params=[(mps_text, "mps"), (lp_text, "lp")], ids=["mps", "lp"])
def write(request, tmp_path):
    render, suffix = request.param

    def write(*arguments):
        path = tmp_path / f"model.{suffix}"
        path.write_text(render(*arguments), encoding="ascii")
        return path

    return write


@pytest.fixture(params=[read_highs, read_scip, read_cbc], ids=["highs", "scip", "cbc"])
def read(request):
    return request.param


def numbered(p):
    return [f"r{i}" for i in range(len(p.row_upper))], [f"x{j}" for j in range(len(p.cost))]


def assert_read_back(model, p, integer, row_names, column_names):
    def same(found, wanted):
        return np.clip(found, -1e20, 1e20) == pytest.approx(np.clip(wanted, -1e20, 1e20), 1e-15)

    columns, rows = model
    assert set(columns) == (set(column_names) or {"nothing"})
    assert list(rows) == list(row_names)
    for j, name in enumerate(column_names):
        assert same(columns[name], [p.cost[j], 0, p.upper[j], integer[j]]), name
    for i, (lower, upper, row) in enumerate(rows.values()):
        assert same([lower, upper], [p.row_lower[i], p.row_upper[i]])
        assert same([row.get(name, 0) for name in column_names], p.matrix.toarray()[i])


MIXED = program(
    [1 / 3, -0.0, -2e-5, 1e16, 123456.789012345, 0, 4],
    [[1, 0, -2.5, 0, 0, 0, 1], [0] * 7, [0, 0, 1e-4, 3, -1, 0, 0], [0] * 7, [0, 0, 0, 0, 0, 0, -1]],
    [-1.5, 0, 7, 0, 1e9],
    [1, INF, INF, 0, 2.5, 1, 12],
    equations=[0, 3],
)


@pytest.mark.parametrize(
    ("p", "integer"),
    [
        (MIXED, np.array([1, 0, 1, 1, 0, 0, 1], dtype=bool)),
        (MIXED, np.zeros(7, dtype=bool)),
        master(0),
        (program([], [], []), np.zeros(0, dtype=bool)),
        (program([], [], [2, 0], equations=[1]), np.zeros(0, dtype=bool)),
        (program([1, -1], [], [], 3), np.ones(2, dtype=bool)),
    ],
    ids=["mixed", "continuous", "master", "nothing", "no columns", "no rows"],
)
def test_a_solver_reads_the_program_that_was_written(write, read, p, integer):
    comments = ["Zürich\nEnd", "", "ROWS " * 400]
    assert_read_back(read(write(p, integer, *numbered(p), comments)), p, integer, *numbered(p))


def test_awkward_ids_survive_as_row_and_column_names(write, read):
    names, size = legal_names(AWKWARD), len(AWKWARD)
    p = program(np.arange(size), np.eye(size) - np.eye(size, k=1), np.arange(size), 1)
    for integer in (whole(p), ~whole(p)):
        assert_read_back(read(write(p, integer, names, names)), p, integer, names, names)


def test_a_file_solved_directly_has_the_optimum_of_enumeration(write):
    p, integer = master(2, columns=12)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.readModel(str(write(p, integer, *numbered(p))))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(master_optimum(p, integer), abs=1e-5)


def test_lines_stay_within_the_format_s_limit(write):
    names = legal_names(["y" * 200] * 50)
    p = program(np.full(50, -1 / 3e7), np.full(50, -1 / 3e7), [1])
    assert max(map(len, write(p, whole(p), names[:1], names).read_text().splitlines())) <= 560


def test_names_stay_readable():
    ids = ["DLH4AB_d300", "EZY 12", "EZY-12", "EZY_12.2", "Zürich", "007", "free"]
    wanted = ["DLH4AB_d300", "EZY_12", "EZY_12.3", "EZY_12.2", "Zurich", "_007", "_free"]
    assert legal_names(ids) == wanted


@settings(derandomize=True, database=None, deadline=None)
@given(st.lists(st.text() | st.text("a._2", max_size=4) | st.sampled_from(AWKWARD)))
def test_any_ids_get_distinct_names_that_can_be_written(ids):
    names = legal_names(ids)
    assert len(set(names)) == len(ids)
    assert all(re.fullmatch(r"[A-Za-z_][\w.]{0,99}", name, re.ASCII) for name in names)
    p = program(np.ones(len(ids)), [], [])
    assert all(f" {name} " in mps_text(p, whole(p), [], names) for name in names)


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["a"], "2 distinct"),
        (["a", "a"], "2 distinct"),
        (["a", "b c"], "'b c'"),
        (["a", "1"], "'1'"),
    ],
)
def test_names_that_would_change_the_model_are_refused(write, names, message):
    p = program([1, 1], [], [])
    with pytest.raises(InputError, match=message):
        write(p, whole(p), [], names)


def test_an_infinite_cost_is_refused(write):
    p = replace(program([1], [], []), cost=np.array([INF]))
    with pytest.raises(InputError, match="finite"):
        write(p, whole(p), [], ["x"])
