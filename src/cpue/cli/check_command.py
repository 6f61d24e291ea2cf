"""`cpue check`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from cpue.cli.options import Format, FormatOption, SheetOption, tell
from cpue.errors import InputError, printable, quoted


def check(
    table: Annotated[
        Path,
        typer.Argument(
            metavar="TABLE", help="CSV, a workbook, or text pasted from a PDF or from Markdown."
        ),
    ],
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROLE=HEADING",
            help="Say what a column is, by its heading or position: index=Yhat, cv=6.",
        ),
    ] = None,
    by: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADING", help="A column that tells several series apart."),
    ] = None,
    sheet: SheetOption = None,
    style: FormatOption = Format.TABLE,
) -> None:
    """Check an index table against itself. Exits 1 if numbers differ."""
    from cpue.audit.ledger import ledger_frame
    from cpue.checker.review import review
    from cpue.report import spreadsheets, terminal

    mapped = {}
    for pair in column or []:
        role, _, heading = pair.partition("=")
        if not heading:
            raise InputError(f"--column {quoted(pair)} should be ROLE=HEADING, as in index=Yhat.")
        mapped[role.strip().lower()] = heading.strip()
    result = review(table, mapped, by, sheet)
    ledger = ledger_frame(result.entries)
    if style == Format.CSV:
        tell(result.conclusions)
        print(spreadsheets.csv_text(ledger), end="")
    else:
        print(*map(printable, result.conclusions), "", sep="\n")
        terminal.print_ledger(ledger, by="table")
    sys.stdout.flush()
    tell(result.warnings, "Warning: ")
    raise typer.Exit(int((ledger["status"] == "differs").any()))
