"""`python tests/sweep_index_tables.py 2000` checks that many seeded tables, right and wrong."""

import sys
import tempfile
import warnings
from collections import defaultdict
from pathlib import Path

from index_tables import contradiction, made_table, plant, written

import cpue

# An error this many widths of rounding beyond its rule is one that no other convention explains.
CLEAR = 2


def checked(table, path, form=None):
    path.write_text(written(table, form), encoding="utf-8", newline="")
    ledger = cpue.check(path)
    return ledger, set(ledger.loc[ledger["status"] == "differs", "row"])


def faults(seed, path, form=None):
    """What goes wrong with this seed's table, and with the same table once a number is altered."""
    table = made_table(seed)
    ledger, differing = checked(table, path, form)
    if differing:
        yield "false alarm"
    printed = {
        (r["year"], text) for r in table.rows for k, text in r.items() if text and k != "year"
    }
    if set(zip(ledger["row"], ledger["printed"], strict=True)) != printed:
        yield "numbers left out"
    read = " ".join(ledger.attrs["conclusions"])
    if not all(f" as {role}" in read for role in table.rows[0].keys() - {"depth"}):
        yield "a role not found"
    row, _ = plant(table)
    _, differing = checked(table, path, form)
    if differing - {row["year"]}:
        yield "another year blamed"
    if row["year"] not in differing and (size := contradiction(table, row)) > 1e-9:
        yield "clear error missed" if size > CLEAR else "slight error missed"


def main(count, first=0):
    warnings.simplefilter("ignore", cpue.CpueWarning)
    seeds = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, first + count):
            table = made_table(seed)
            size = contradiction(table, plant(table)[0])
            seeds[
                "clear errors"
                if size > CLEAR
                else "slight errors"
                if size > 1e-9
                else "errors that no rule shows"
            ].append(seed)
            try:
                for fault in faults(seed, Path(folder) / "table.txt"):
                    seeds[fault].append(seed)
            except cpue.InputError:
                seeds["refused"].append(seed)
    for name, own in sorted(seeds.items()):
        print(f"{name}: {len(own)} of {count}, as with seeds {own[:12]}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
