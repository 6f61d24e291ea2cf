"""The record of the comparisons: how closely each case agrees, and nothing of its data."""

import json
from collections.abc import Iterable
from itertools import chain
from math import isclose

import numpy as np

from evidence import against_glimmix, against_r, against_sas, longlines
from evidence.comparison import TOP, Comparison

RECORD = TOP / "data" / "reference" / "evidence.json"
# Each takes the folder of other people's data.
SECTIONS = {
    "frozen-r": lambda _: against_r.frozen_cases(),
    "texas-r": against_r.texas_cases,
    "longlines-r": longlines.longline_cases,
    "sas": lambda outside: chain(
        against_sas.sas_cases(outside), against_glimmix.almond_cases(outside)
    ),
}
# By how a case's name starts. The page on validation gives each in full.
SOURCES = {
    "tpwd": "Texas Parks and Wildlife",
    "iphc": "International Pacific Halibut Commission",
    "texas-spinner": "Swift and Portnoy",
    "almonds": "Almond trial listings",
    "glimmix_multicenter": "SAS's manual",
    "mixed_oven": "SAS's manual",
    "glimmix_resp": "CAMIS",
    "glm_drugtest": "CAMIS",
    "logistic_driving": "Belzile's course",
    "mixed_college": "Belzile's course",
    "mixed_revenge": "Belzile's course",
    "mixed_fev": "mmrm",
    **dict.fromkeys(against_r.RECIPES["cases"], "freeze.R"),
}


def source(case: str) -> str:
    return next(name for start, name in SOURCES.items() if case.startswith(start))


def lines(comparisons: Iterable[Comparison]) -> list[dict]:
    """One for each case and criterion."""
    groups = {}
    for each in comparisons:
        groups.setdefault((each.case, each.measure, each.allowed), []).append(each)
    return [
        {
            "case": case,
            "source": source(case),
            "numbers": sum(each.theirs.size for each in group),
            "largest difference": float(f"{np.max([c.largest_difference for c in group]):.3g}"),
            "allowed": allowed,
            "measure": measure,
        }
        for (case, measure, allowed), group in groups.items()
    ]


def read() -> dict[str, list[dict]]:
    return json.loads(RECORD.read_bytes())


def _same(a: dict, b: dict) -> bool:
    """Where an iteration stops varies between machines, by far less than is allowed."""
    key = "largest difference"
    return a | {key: 0} == b | {key: 0} and isclose(a[key], b[key], abs_tol=a["allowed"] / 50)


def stale(recorded: list[dict], current: list[dict]) -> list[dict]:
    """The lines of either that the other lacks."""
    return [
        line
        for these, those in [(recorded, current), (current, recorded)]
        for line in these
        if not any(_same(line, other) for other in those)
    ]
