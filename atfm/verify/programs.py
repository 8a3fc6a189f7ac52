"""A case's whole problem as one program, with a column for each of the oracle's choices."""

import numpy as np
from scipy.sparse import csc_array

from atfm.lp import Program
from atfm.verify.oracle.search import Puzzle


def _program(puzzle: Puzzle, level: int) -> Program:
    """Minimise one of the ranked objectives."""
    number = {row: i for i, row in enumerate(puzzle.room)}
    columns = [(owner, choice) for owner, own in enumerate(puzzle.choices) for choice in own]
    matrix = np.zeros((len(number) + len(puzzle.choices), len(columns)))
    for column, (owner, choice) in enumerate(columns):
        for row in (*(number[row] for row in choice.rows), len(number) + owner):
            matrix[row, column] += 1
    ones = np.ones(len(puzzle.choices))
    return Program(
        cost=np.array([choice.score[level] for _, choice in columns], dtype=np.float64),
        upper=np.ones(len(columns)),
        matrix=csc_array(matrix),
        row_lower=np.concatenate([np.full(len(number), -np.inf), ones]),
        row_upper=np.concatenate([list(puzzle.room.values()), ones]),
    )


def _leading_level(score: tuple[float, ...]) -> int | None:
    """The first objective that is not 0 in the optimum."""
    return next((level for level, value in enumerate(score) if value), None)


def leading_program(puzzle: Puzzle, optimum: tuple[float, ...]) -> tuple[Program, float] | None:
    """The program of the first objective that costs anything, and its optimum."""
    if (level := _leading_level(optimum)) is None:
        return None
    free = [[c for c in own if not any(c.score[:level])] for own in puzzle.choices]
    return _program(Puzzle(free, puzzle.room), level), optimum[level]
