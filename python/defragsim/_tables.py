"""Reads a result table into a DataFrame, with every value as it was written."""

import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .errors import missing_extra

if TYPE_CHECKING:
    import pandas

# Their cells may look like numbers, as the node `007` and the route `12` do, and are none.
TEXT_COLUMNS = (
    *("source", "target", "origin", "class", "node", "nodes", "link_ends"),
    *("route", "links", "from_route", "from_links", "links_out", "links_in"),
    *("components_before", "components_after", "snapshot", "stopped"),
    *("trigger", "status", "transition", "action", "kind"),
)
# The apostrophe that keeps a spreadsheet from running text as a formula.
GUARD = re.compile(r"^'(?='*[=+\-@\t\r])")


def read_table(source: Path | bytes, text_keys: Iterable[str]) -> "pandas.DataFrame":
    """`text_keys` are the swept keys whose values are text."""
    try:
        import pandas
    except ImportError:
        raise missing_extra("pandas", "the tables of a result") from None
    text_columns = [*TEXT_COLUMNS, *text_keys]
    table: pandas.DataFrame = pandas.read_csv(
        io.BytesIO(source) if isinstance(source, bytes) else source,
        dtype=dict.fromkeys(text_columns, str),
        # Only an empty cell is missing, and a node may be called NA.
        keep_default_na=False,
        na_values=[""],
        low_memory=False,
        **_exact_numbers(pandas.__version__),
    )
    for column in table.columns.intersection(text_columns):
        table[column] = table[column].str.replace(GUARD, "", regex=True)
    return table


def _exact_numbers(pandas_version: str) -> dict[str, Any]:
    """Before 3.1, pandas may be off in the last digits unless it is asked. From then on it objects to being asked."""
    release = tuple(map(int, re.findall(r"\d+", pandas_version)[:2]))
    return {"float_precision": "round_trip"} if release < (3, 1) else {}
