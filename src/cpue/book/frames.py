"""Between a printed table and a DataFrame of its numbers."""

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from cpue.audit.printed import Number, PrintedTable
from cpue.errors import InputError, quoted, suggestion


def row_labels(table: PrintedTable) -> dict[Hashable, str]:
    """Each row's name in the ledger, by its label in the DataFrame. Years and runs are integers."""
    labels: dict[Hashable, str] = {}
    for row, cells in table.cells.items():
        texts = [cells[heading] for heading in table.labels] or [row]
        parts = tuple(int(text) if text.isdecimal() else text for text in texts)
        labels[parts if len(parts) > 1 else parts[0]] = row
    return labels


def as_frame(table: PrintedTable) -> pd.DataFrame:
    labels = row_labels(table)
    columns = {
        column: [n.value if (n := table.get(row, column)) else np.nan for row in labels.values()]
        for column in table.columns
    }
    frame = pd.DataFrame(columns, index=pd.Index(list(labels)))
    return frame.rename_axis(table.labels) if table.labels else frame


def by_number(table: PrintedTable, values: Mapping[str, pd.Series]) -> dict[Number, float]:
    """The printed number that each value stands beside. Blanks on either side are passed over."""
    labels, found = row_labels(table), {}
    for column, series in values.items():
        if column not in table.columns:
            advice = suggestion(str(column), table.columns)
            raise InputError(f"{table.name} has no column {quoted(column)}. {advice}")
        if not isinstance(series, pd.Series | Mapping):
            raise InputError(
                f"The values for {quoted(column)} must be a Series, labelled as the rows of "
                f"{table.name} are."
            )
        for label, value in series.items():
            if pd.isna(value):
                continue
            if label not in labels:
                raise InputError(
                    f"{table.name} has no row {quoted(label)}. Its first is {next(iter(labels))!r}."
                )
            if number := table.get(labels[label], column):
                found[number] = float(value)
    if not found:
        raise InputError(f"None of these values stands beside a number of {table.name}.")
    return found
