"""Fit the papers' kinds of model to simulated surveys, and record what came of it: `make sweep`."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

import cpue
from cpue.api import analyse

RECORD = Path(__file__).parents[2] / "data" / "reference" / "sweep.json"
SURVEYS = {"sparse": 100, "ample": 40}
FAR, NEAR = 5, 2
DATA = {"year": "year", "catch": "catch", "effort": "effort"}
FACTORS = ["area", "season", "bait"]
NUMBERS = ["depth", "temperature", "salinity"]
NOISE = [f"noise{number}" for number in range(5)]
# The options are those of the bundled recipes. Models with cells take factors alone.
MODELS = {
    "DW14": ("dw14", FACTORS + NUMBERS),
    "DW25": ("dw25", FACTORS + NUMBERS),
    "DW32": ("dw32", FACTORS),
    "WP-05": ("wp05-bonnethead", FACTORS),
    "WP-14": ("wp14-total", [*FACTORS, "month", *NUMBERS, *NOISE]),
}
# The ranges of the sets in a year, and of the mean catch in a set.
DESIGNS = {"sparse": ((20, 90), (0.02, 0.5)), "ample": ((150, 300), (0.3, 1))}
METHOD = f"""Each paper's options, with up to 12 candidate terms, were fitted to simulated surveys
of 8 to 20 years. A sparse one has about 20 to 90 sets a year, and an ample one about 150 to 300
with larger catches. Sampling is uneven, it drifts between areas and baits, and some measurements
are missing. A fit is far off if a year's index, scaled index or CV is over {FAR} times the
year-only model's or under 1/{FAR} of it, and silent if no check's warning names that year. It is
sound if every index and CV is within a factor of {NEAR} of the year-only model's, and its trend's
error from the simulated truth is at most a quarter larger. A warned fit is mended if it passes
every check after the warnings' advice is followed, at most three times. DW14's options have the
pre-2013 term and DW32's a nominal proportion, which two of the checks exist to point out."""


def survey(seed, design="sparse"):
    """The sets, and the true abundance by year."""
    random = np.random.default_rng([seed, list(DESIGNS).index(design)])
    sizes, catches = DESIGNS[design]
    years, areas = random.integers(8, 21), random.integers(3, 9)
    typical = random.uniform(*sizes)
    year = np.repeat(np.arange(years), random.poisson(typical * random.uniform(0.5, 1.5, years)))
    size, time = len(year), year / years - 0.5

    def drawn(levels, drift):
        """Some levels are seldom sampled, and the shares drift with the years."""
        liking = random.normal(0, 0.7, levels) + np.outer(time, random.normal(0, drift, levels))
        return (liking + random.gumbel(size=(size, levels))).argmax(axis=1)

    area, season, bait = drawn(areas, 1), drawn(3, 0), drawn(2, 2)
    depth = random.lognormal(2.2 + random.normal(0, 0.2, areas)[area], 0.4)
    temperature = random.normal(np.array([23, 29, 25])[season], 2)
    salinity = random.normal(30, 4, size)
    abundance = np.cumsum(random.normal(0, 0.25, years))
    effects = [
        abundance[year],
        random.normal(0, 0.7, areas)[area],
        random.normal(0, 0.25, (years, areas))[year, area],
        random.normal(0, 0.4, 3)[season],
        random.normal(0, 0.3, 2)[bait],
        *(random.normal(0, 0.3) * x / x.std() for x in (depth, temperature, salinity)),
    ]
    effort = random.uniform(0.7, 1.5, size).round(2)
    mean = effort * np.exp(np.sum(effects, axis=0))
    mean *= np.exp(random.uniform(*np.log(catches))) / mean.mean()
    temperature[random.random(size) < random.uniform(0, 0.1)] = np.nan
    salinity[random.random(size) < random.choice([0, 0.05, 0.15, 0.35, 0.9])] = np.nan
    columns = {
        "year": 1990 + year,
        "area": [f"A{code}" for code in area],
        "season": np.array(["spring", "summer", "fall"])[season],
        "month": 3 + 3 * season + random.integers(3, size=size),
        "bait": np.array(["fish", "squid"])[bait],
        "depth": depth.round(1),
        "temperature": temperature.round(1),
        "salinity": salinity.round(1),
        **{name: random.normal(size=size).round(2) for name in NOISE},
        "effort": effort,
        "catch": random.poisson(mean * random.gamma(1, size=size)),
    }
    return pd.DataFrame(columns), np.exp(abundance[np.unique(year)])


def recipe_of(model):
    name, terms = MODELS[model]
    options = cpue.load_recipe(name).model_dump(
        include={"selection", "binomial", "lognormal", "index"}
    )
    kinds = {term: "continuous" if term in NUMBERS + NOISE else "factor" for term in terms}
    return {"data": DATA, "terms": {term: {"kind": kinds[term]} for term in terms}, **options}


def is_warned(analysis):
    return (analysis.checks["outcome"] == "warning").any()


def is_mended(sets, analysis):
    for _ in range(3):
        recipe = analysis.recipe
        for changes in analysis.checks["changes"]:
            recipe = cpue.load_recipe(recipe, **changes)
        try:
            analysis = analyse(sets, recipe)
        except cpue.InputError:
            return False
        if not is_warned(analysis):
            return True
    return False


def outcome(sets, truth, model):
    try:
        analysis = analyse(sets, recipe_of(model))
    except cpue.InputError:
        return {"refused": True}
    index, plain = analysis.index, analyse(sets, {"data": DATA}).index
    columns = ["index", "scaled", "cv"]
    ratios = (index[columns] / plain[columns].where(plain[columns] > 0)).clip(lower=1e-12)
    times = np.maximum(ratios, 1 / ratios).max(axis=1)
    far, said = index["year"][times > FAR], " ".join(analysis.checks["message"])
    both = index["index"].notna() & plain["index"].notna()
    error, plain_error = (np.log(table["index"] / truth)[both].std() for table in (index, plain))
    whole = index[columns].notna().equals(plain[columns].notna())
    sound = whole and times.max() <= NEAR and error <= 1.25 * plain_error
    warned = is_warned(analysis)
    return {
        "far off": len(far) > 0,
        "silent": any(str(year) not in said for year in far),
        "sound": sound,
        "sound but warned": sound and warned,
        "warned": warned,
        "mended": warned and is_mended(sets, analysis),
    }


def sweep(seeds, design):
    """The counts for each model."""
    lines = []
    for seed in seeds:
        sets, truth = survey(seed, design)
        lines += [{"model": m, "fits": 1, **outcome(sets, truth, m)} for m in MODELS]
    names = [
        "fits",
        "refused",
        "far off",
        "silent",
        "sound",
        "sound but warned",
        "warned",
        "mended",
    ]
    return (
        pd.DataFrame(lines).set_index("model").reindex(columns=names).eq(1).groupby("model").sum()
    )


if __name__ == "__main__":
    tables = []
    for design, surveys in SURVEYS.items():
        counts = sweep(range(surveys), design)
        counts.loc["All"] = counts.sum()
        tables.append(counts.rename(index=f"{{}}, {design}".format).reset_index())
    table = pd.concat(tables)
    print(table.to_string(index=False))
    record = {
        "surveys": sum(SURVEYS.values()),
        "method": " ".join(METHOD.split()),
        "counts": table.to_dict("records"),
    }
    RECORD.write_text(json.dumps(record, indent=1) + "\n")
