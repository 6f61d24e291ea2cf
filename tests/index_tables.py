"""Seeded index tables as reports print them, written without any code from `cpue`."""

import csv
import io
import math
import random
from dataclasses import dataclass
from itertools import product

from scipy.stats import t as student

HEADINGS = {
    "year": ["Year", "YEAR", "Survey Year", "Fishing Year", "Yr"],
    "n": [
        "N",
        "n",
        "Total Sets",
        "Number of Sets",
        "No. Stations",
        "n obs",
        "Sample Size",
        "Trips",
    ],
    "positives": ["Positive Sets", "Number Positive", "obs pos", "N Pos", "Positive Trips"],
    "frequency": ["Frequency", "Proportion Positive", "PPOS", "obs ppos", "Prop. Pos."],
    "nominal": ["Nominal", "Nominal CPUE", "obs cpue", "Observed CPUE", "Nominal Index"],
    "depth": ["Depth", "Mean Depth", "Soak Time", "Hooks"],
    "index": [
        *("Index", "CPUE", "DL Index", "LoIndex", "Standardized Index", "Standardized CPUE"),
        *("est cpue", "Std. Index", "Abundance Index", "Index (fish/100 hooks)"),
    ],
    "scaled": ["Scaled Index", "Relative Index", "ScaledLoIndex", "Relative Abundance", "Scaled"],
    "cv": ["CV", "CV", "C.V.", "Index CV", "Coefficient of Variation"],
    "se": ["SE", "Std. Error", "Standard Error", "S.E."],
}
LIMIT_HEADINGS = [
    *(("LCL", "UCL"), ("LCI", "UCI"), ("Lower", "Upper"), ("Lower 95% CI", "Upper 95% CI")),
    *(("95% LCL", "95% UCL"), ("Lower CL", "Upper CL"), ("2.5%", "97.5%"), ("L95", "U95")),
]
ONE_CELL = ["({}, {})", "({}-{})", "{}–{}", "[{}; {}]", "({} - {})", "{} to {}", "{} - {}"]
FORMS = ["csv", "tabs", "markdown", "spaces", "aligned", "two lines", "two blocks", "two series"]
EXACT = [2, 1.96, 1.645, 1, "t", "t by year"]
MULTIPLIERS = [*EXACT, "unprinted t", "bootstrap"]
CAPTION = ["Table 3. Indices of abundance, with coefficients of variation (CV)", "and limits."]


@dataclass
class Made:
    rows: list[dict[str, str]]  # by role
    z: list[float]
    multiplier: object
    shape: str
    base: str
    error: str  # what the SE is of
    percent: int
    seed: int


def made_table(seed, multipliers=MULTIPLIERS, digits=(2, 3, 4, 5)):
    draw = random.Random(seed)
    multiplier, places = draw.choice(multipliers), draw.choice(digits)
    shape = draw.choice(["lognormal", "lognormal", "symmetric", "cut at zero"])
    spreads = draw.choice([["cv"], ["cv"], ["se"], ["se", "cv"]])
    error = draw.choice(["index", "index", "log"]) if shape == "lognormal" else "index"
    before = [r for r in ("n", "positives", "frequency", "depth", "nominal") if draw.random() < 0.5]
    if multiplier == "t by year" or {"positives", "frequency"} & set(before):
        before = list(dict.fromkeys(["n", *before]))
    centres = draw.choice([["index"], ["index", "scaled"]])
    after = draw.choice([[*spreads, "lcl", "ucl"], ["lcl", "ucl", *spreads]])
    base, percent = draw.choice(centres), draw.choice([1, 1, 1, 100])
    level, rate = 10 ** draw.uniform(-1.3, 1.3), draw.uniform(0.05, 0.5)
    common_t, first = student.ppf(0.975, draw.randint(10, 60)), draw.randint(1975, 2000)

    years = []
    for year in range(first, first + draw.randint(8, 24)):
        n = draw.randint(40, 150)
        positives = sum(draw.random() < rate for _ in range(n)) if year > first else 12
        positives *= year < first + 2 or draw.random() > 0.05
        index = level * draw.lognormvariate(0, 0.5) if positives else 0
        years.append(
            {"year": year, "n": n, "positives": positives, "frequency": positives / n}
            | {"depth": draw.uniform(5, 40), "nominal": index * draw.uniform(0.8, 1.25)}
            | ({"index": index} if positives else {})
        )
    estimated = [row for row in years if "index" in row]
    mean = sum(row["index"] for row in estimated) / len(estimated)
    zs = []
    for row in years:
        z = {
            "t": common_t,
            "t by year": student.ppf(0.975, row["n"] - 1),
            "unprinted t": student.ppf(0.975, draw.randint(30, 120)),
            "bootstrap": 1.96,
        }.get(multiplier, multiplier)
        zs.append(z)
        if row in estimated:
            cv = math.sqrt(draw.uniform(1, 1.5) / row["positives"])
            row |= {"scaled": row["index"] / mean, "cv": cv * percent}
            row["se"] = math.sqrt(math.log(1 + cv**2)) if error == "log" else cv * row["index"]
            for role, sign in (("lcl", -1), ("ucl", 1)):
                noise = draw.uniform(0.85, 1.15) if multiplier == "bootstrap" else 1
                row[role] = _limit(shape, row[base], cv, sign * z * noise)

    def printed(role, value):
        own = 1 if role == "depth" or (role == "cv" and percent == 100) else places
        return f"{value:.{0 if role in ('year', 'n', 'positives') else own}f}"

    roles = ["year", *before, *centres, *after]
    rows = [{r: printed(r, row[r]) if r in row else "" for r in roles} for row in years]
    return Made(rows, zs, multiplier, shape, base, error, percent, seed)


def _limit(shape, centre, cv, z):
    if shape == "lognormal":
        return centre * math.exp(z * math.sqrt(math.log(1 + cv**2)))
    return max(centre * (1 + z * cv), 0 if shape == "cut at zero" else -math.inf)


def plant(table):
    """Alter one number as a slip of the hand would. Its row, and its role."""
    draw = random.Random(table.seed)
    row = draw.choice([row for row in table.rows if row["index"]])
    role = draw.choice([r for r in row if r not in ("year", "depth", "nominal", "n")])
    places = len(row[role].partition(".")[2])
    row[role] = f"{float(row[role]) * draw.choice([0.1, 0.5, 0.8, 1.25, 2, 10]):.{places}f}"
    return row, role


def _ends(text):
    half = 0.5 * 10 ** -len(text.partition(".")[2]) if "." in text else 0
    return float(text) - half, float(text) + half


def contradiction(table, row):
    """How far the row breaks the rules that made it, in widths of what rounding allows."""
    z = table.z[table.rows.index(row)]
    others = [_ends(other["index"]) for other in table.rows if other["index"] and other is not row]
    ends = {role: _ends(text) for role, text in row.items()}
    ends["rest"] = tuple(map(sum, zip(*others, strict=True)))

    def cv_of(se, index):
        return math.sqrt(math.expm1(min(se, 20) ** 2)) if table.error == "log" else se / index

    rules = [
        ("frequency", ["positives", "n"], lambda positives, n: positives / n),
        ("scaled", ["index", "rest"], lambda own, rest: own * (len(others) + 1) / (own + rest)),
        ("cv", ["se", "index"], lambda se, index: table.percent * cv_of(se, index)),
    ]
    for role, times in (("lcl", -z), ("ucl", z)) if table.multiplier in EXACT else ():

        def by_cv(centre, cv, times=times):
            return _limit(table.shape, centre, cv / table.percent, times)

        def by_se(centre, se, index, times=times):
            return _limit(table.shape, centre, cv_of(se, index), times)

        rules += [(role, [table.base, "cv"], by_cv), (role, [table.base, "se", "index"], by_se)]
    worst = 0
    for role, inputs, rule in rules:
        if ends.keys() >= {role, *inputs} and (ends["index"][0] > 0 or "se" not in inputs):
            values = [rule(*corner) for corner in product(*(ends[name] for name in inputs))]
            (low, high), least, most = ends[role], min(values), max(values)
            worst = max(worst, max(least - high, low - most) / (most - least + high - low))
    return worst


def written(table, form=None):
    """The text of a file that holds the table."""
    draw = random.Random(-table.seed)
    form = form or draw.choice(FORMS)
    names = {role: draw.choice(choices) for role, choices in HEADINGS.items()}
    names["lcl"], names["ucl"] = draw.choice(LIMIT_HEADINGS)
    rows = [dict(row) for row in table.rows]
    if draw.random() < 0.3:
        names["lcl"], pattern = (
            draw.choice(["95% CI", "95% Confidence Interval"]),
            draw.choice(ONE_CELL),
        )
        for row in rows:
            upper = row.pop("ucl")
            row["lcl"] = upper and pattern.format(row["lcl"], upper)
    blank = draw.choice(["", "", "-", "NA", "."])
    header, cells = [names[r] for r in rows[0]], [[c or blank for c in r.values()] for r in rows]
    if form == "two blocks":
        half = (len(cells) + 1) // 2
        right = [*cells[half:], [""] * len(header)]
        header, cells = header * 2, [a + b for a, b in zip(cells[:half], right, strict=False)]
        form = draw.choice(["csv", "spaces", "aligned"])
    elif form == "two series":
        header = [header[0], *(f"{name} {h}" for name in ("Gulf", "Atlantic") for h in header[1:])]
        cells = [row + row[1:] for row in cells]
        form = draw.choice(["csv", "aligned"])
    return _laid_out(form, header, cells, draw)


def _laid_out(form, header, cells, draw):
    if form in ("csv", "tabs"):
        text = io.StringIO()
        csv.writer(text, delimiter="," if form == "csv" else "\t").writerows([header, *cells])
        return text.getvalue()
    if form == "markdown":
        lines = [f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *cells]]
    elif form == "aligned":
        widths = [max(map(len, column)) + 3 for column in zip(header, *cells, strict=True)]
        lines = ["".join(map(str.rjust, row, widths)) for row in [header, *cells]]
    else:
        tops = [header]
        if form == "two lines":
            parts = [[h] if "(" in h else h.split(" ", 1) for h in header]
            sunk = draw.random() < 0.7  # a heading of one word sits on the lower line
            parts = [p if len(p) == 2 else ["", *p] if sunk else [*p, ""] for p in parts]
            tops = list(zip(*parts, strict=True))
        lines = [" ".join(filter(None, row)) for row in [*tops, *cells]]
    return "\n".join([*CAPTION[: draw.choice([0, 2])], *lines, ""])
