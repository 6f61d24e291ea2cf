"""Time a Texas-sized analysis in cpue and in R, and record it for the book: `make benchmark`."""

import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w

import cpue

HERE = Path(__file__).parent
TOP = HERE.parents[1]
RECIPE = tomllib.loads((HERE / "recipe.toml").read_text(encoding="utf-8"))
SETS, YEARS = 25_209, 37
LEVELS = {"area": 10, "season": 3, "temperature": 3, "salinity": 4, "oxygen": 3}


def survey(size):
    random = np.random.default_rng(2013)
    effects = {name: random.normal(0, 0.5, (2, count)) for name, count in LEVELS.items()}
    by_cell = random.normal(0, 0.3, (2, YEARS, 10)) + random.normal(0, 0.3, (2, YEARS, 1))
    codes = {name: random.integers(count, size=size) for name, count in LEVELS.items()}
    year, hours = random.integers(YEARS, size=size), random.uniform(11, 15, size).round(1)
    linear = by_cell[:, year, codes["area"]] + sum(effects[n][:, codes[n]] for n in LEVELS)
    score = linear[0] + random.logistic(size=size)
    catch = (score > np.quantile(score, 0.97)) * np.ceil(random.lognormal(1 + linear[1] / 2, 0.7))
    levels = {name: [f"{name}{code}" for code in codes[name]] for name in LEVELS}
    return pd.DataFrame({"year": 1975 + year, **levels, "hours": hours, "catch": catch.astype(int)})


# A child's peak memory starts at its parent's, so a small process does the measuring.
STOPWATCH = """
import resource, subprocess, sys
subprocess.run(sys.argv[2:], stdout=open(sys.argv[1], "w"), check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss)
"""


def timed(command, output, repeats):
    """The median seconds of processor time, and the peak memory."""
    runs = []
    for _ in range(repeats):
        stopwatch = [sys.executable, "-c", STOPWATCH, output, *command]
        done = subprocess.run(stopwatch, cwd=TOP, capture_output=True, text=True)
        if done.returncode:
            sys.exit(done.stderr)
        runs.append([float(word) for word in done.stdout.split()])
    seconds, peaks = zip(*runs, strict=True)
    per_megabyte = 2**20 if sys.platform == "darwin" else 2**10
    return {"seconds": statistics.median(seconds), "peak MB": max(peaks) / per_megabyte}


def in_a_notebook(sets):
    seconds = []
    for _ in range(6):
        start = time.process_time()
        with warnings.catch_warnings(action="ignore"):
            cpue.fit(sets, RECIPE)
        seconds.append(time.process_time() - start)
    return {"seconds": statistics.median(seconds[1:])}


def measure(folder):
    runs = []

    def note(name, size, measured):
        print(f"{name}, {size:,} sets: {measured['seconds']:.2f} s", flush=True)
        runs.append({"run": name, "sets": size} | measured)
        return runs[-1]

    def in_r(script, repeats):
        command = ["Rscript", HERE / f"{script}.R", folder / f"{SETS}.csv", folder / script]
        return note(f"R, {script} script", SETS, timed(command, folder / "log", repeats))

    def fit(name, size, recipe, repeats=3):
        (folder / "recipe.toml").write_text(tomli_w.dumps(recipe), encoding="utf-8")
        command = [sys.executable, "-m", "cpue", "fit", folder / f"{size}.csv", "--format", "csv"]
        command += ["--recipe", folder / "recipe.toml"]
        return note(name, size, timed(command, folder / "ours", repeats))

    sets, large = survey(SETS), survey(10 * SETS)
    large["vessel"] = np.random.default_rng(1).integers(300, size=len(large))
    for table in (sets, large):
        table.to_csv(folder / f"{len(table)}.csv", index=False)

    scripts = {"plain": in_r("plain", repeats=1), "tuned": in_r("tuned", repeats=3)}
    fit("cpue fit", SETS, RECIPE)
    answers = {name: pd.read_csv(folder / name)[["index", "cv"]] for name in ("ours", *scripts)}
    note("cpue.fit, in a running notebook", SETS, in_a_notebook(sets))
    for run in runs:
        run |= {
            f"times as fast as {k} R": r["seconds"] / run["seconds"] for k, r in scripts.items()
        }

    resampled = RECIPE | {"index": {"limits": "bootstrap", "replicates": 1000}}
    bootstrap = fit("cpue fit, with 1,000 bootstrap replicates", SETS, resampled, repeats=1)
    in_r_runs = bootstrap["seconds"] / scripts["tuned"]["seconds"]
    targets = [("1,000 bootstrap replicates, in runs of the tuned R script", 10, in_r_runs)]
    # No selection, which would drop a factor that has no effect.
    by_vessel = RECIPE | {
        "terms": RECIPE["terms"] | {"vessel": {"kind": "factor"}},
        "selection": {},
    }
    for job, recipe in {"": RECIPE, ", 300 vessels": by_vessel}.items():
        alone = fit(f"cpue fit{job}", len(large), recipe)
        counted = recipe | {"index": {"negative_binomial": True}}
        with warnings.catch_warnings(action="ignore"):
            if cpue.fit(large, counted).negative_binomial is None:
                sys.exit("The negative binomial was not fitted. Nothing was recorded.")
        both = fit(f"cpue fit{job}, with the negative binomial", len(large), counted)
        name, ratio = f"With the negative binomial{job}", both["seconds"] / alone["seconds"]
        targets.append((f"{name}: time, in runs without it", 2, ratio))
        targets.append((f"{name}: peak memory in GB", 1, both["peak MB"] / 1024))

    return {
        "machine": f"{os.cpu_count()} {platform.machine()} cores, {platform.system()}, Python "
        f"{platform.python_version()}",
        "difference": {
            k: (answers["ours"] / answers[k] - 1).abs().to_numpy().max() for k in scripts
        },
        "runs": runs,
        "targets": [
            {"what": what, "target, under": most, "measured": x} for what, most, x in targets
        ],
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        result = measure(Path(name))
    for part in ("runs", "targets"):
        print(f"\n{pd.DataFrame(result[part]).round(2).to_string(index=False, na_rep='')}")
    if not result["difference"]["plain"] < 1e-4:
        sys.exit("Our answer is not R's, so the times do not compare. Nothing was recorded.")
    (TOP / "data" / "reference" / "benchmark.json").write_text(json.dumps(result, indent=1) + "\n")
