"""Run every comparison and record it for the book: `make evidence`."""

import json
import shutil
import sys

from evidence import record
from evidence.comparison import outside_folder

if not (outside_folder() / "sas").is_dir():
    sys.exit(f"Other people's data are not at {outside_folder()}. Set CPUE_REFERENCE.")
if not shutil.which("Rscript"):
    sys.exit("The longline surveys are compared with a new run of R, with lme4 and emmeans.")
sections = {name: list(cases(outside_folder())) for name, cases in record.SECTIONS.items()}
if failed := [each for cases in sections.values() for each in cases if not each.holds]:
    sys.exit("\n".join(["These do not hold, so nothing was recorded:", *map(str, failed)]))
lines = {name: record.lines(cases) for name, cases in sections.items()}
record.RECORD.write_text(json.dumps(lines, indent=1) + "\n", encoding="utf-8")
print(f"Recorded {sum(map(len, lines.values()))} lines in {record.RECORD}.")
