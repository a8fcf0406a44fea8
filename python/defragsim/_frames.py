"""Writes a DataFrame as the CSV file that it stands for.

pandas numbers the rows and the columns that have no names. Those numbers are no data, and must not be read as nodes.
"""

import csv
import numbers
from typing import Any

from .errors import InputError

# Source, target, length and capacity.
MOST_COLUMNS_OF_A_LIST = 4
LARGEST_EXACT_FLOAT = 2**53


def as_csv(table: Any) -> str:
    titles = _names(table.columns)
    row_names = _names(table.index)
    is_square = len(row_names) == len(titles)
    is_numbered = all(isinstance(title, numbers.Integral) for title in table.columns)
    has_default_titles = is_numbered and list(table.columns) == list(range(len(titles)))
    if has_default_titles and row_names == titles:
        _require_matrix(table)

    has_titles = not is_numbered or (is_square and (set(row_names) == set(titles) or not has_default_titles))
    counts_rows = table.index.dtype.kind in "iu" and all(name is None for name in table.index.names)
    rows_name_nodes = has_titles and set(row_names) <= set(titles)
    text: str = table.to_csv(
        header=has_titles,
        index=rows_name_nodes or not counts_rows,
        float_format=_number,
        # Without quotes, a name that starts with # would make its row a comment.
        quoting=csv.QUOTE_ALL,
        lineterminator="\n",
    )
    return text


def _require_matrix(table: Any) -> None:
    """A small square table without any names could also be a list."""
    has_empty_diagonal = not table.fillna(0).to_numpy().diagonal().any()
    if len(table) <= MOST_COLUMNS_OF_A_LIST and not has_empty_diagonal:
        cause = "this square table has no column titles, so it could be a list or a matrix"
        remedy = 'title the columns of a list, as in ["source", "target", "demand"]; give a matrix a diagonal of 0'
        raise InputError("table:unnamed", cause, remedy)


def _names(labels: Any) -> list[str]:
    return [_number(label) if isinstance(label, float) else str(label).strip() for label in labels]


def _number(value: float) -> str:
    """One empty cell turns a column of node numbers into floats, and 1.0 would be another node than 1."""
    is_whole = float(value).is_integer() and abs(value) < LARGEST_EXACT_FLOAT
    return str(int(value)) if is_whole else str(value)
