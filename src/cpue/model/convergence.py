"""The pseudo-likelihood iteration: where it starts, how it steps, and when it stops."""

import numpy as np
from scipy.linalg import LinAlgError
from scipy.special import logit

from cpue.errors import FitError
from cpue.model.design import Design
from cpue.model.glm import NO_VARIANCE, SATURATED_LOGIT, fit_glm
from cpue.model.reml import Equations, Working

_RELATIVE_CHANGE = 1e-8
# Thousands of times finer than the sampling error of a bootstrap's limits.
_RELATIVE_CHANGE_IN_A_REFIT = 1e-6
_MOST_ITERATIONS = 500
_ITERATIONS_UNDAMPED = 60


def converge(design: Design, dispersion: str, start: Equations | None) -> Equations:
    """`start` is a fit of the same model to the sets that these were drawn from."""
    try:
        if dispersion != "by-year" and not design.random:
            predictor = design.predictor_from(start.design, start.coefficients) if start else None
            working, scales = _without_random_terms(design, dispersion, predictor)
            return Equations(working, np.maximum(scales, NO_VARIANCE))
        if start:
            return _from_a_fit(design, dispersion, start)
        return _from_the_data(design, dispersion)
    except LinAlgError:
        raise FitError("it does not converge. Use fewer terms, or pooled dispersion") from None


def _without_random_terms(
    design: Design, dispersion: str, start: np.ndarray | None = None
) -> tuple[Working, np.ndarray]:
    glm = fit_glm(design, start)
    if glm.failure:
        raise FitError(glm.failure)
    working = Working.at(design, glm.predictor, dispersion)
    return working, np.ones(1) if dispersion == "fixed" else working.pearson_scales(glm.predictor)


def _typical_variances(design: Design, scales: np.ndarray) -> np.ndarray:
    guess = 0.1 if design.rows.binomial else 0.1 * scales.mean()
    return np.append([guess / np.mean(block.value**2) for block in design.random.values()], scales)


def _first_predictor(design: Design) -> np.ndarray:
    """From the data, as in SAS. From the fixed effects, an unusual cell makes a step overshoot."""
    if not design.rows.binomial:
        return design.mean
    return logit((design.trials * design.mean + 0.5) / (design.trials + 1))


def _from_the_data(design: Design, dispersion: str) -> Equations:
    scales = _without_random_terms(design, dispersion)[1]
    if scales.min() < 1e-12:
        where = f" in {design.years[scales.argmin()]}" if len(scales) > 1 else ""
        raise FitError(f"its rows leave no residual variance{where} to estimate")
    predictor, typical = _first_predictor(design), _typical_variances(design, scales)
    solved = Equations(Working.at(design, predictor, dispersion), typical)
    for iteration in range(_MOST_ITERATIONS):
        before = current = solved
        if design.rows.binomial:
            # Sparse 0/1 data can make the plain iteration swing between two answers.
            share = 1 if iteration < _ITERATIONS_UNDAMPED else 0.5
            predictor = predictor + share * (solved.predictor - predictor)
            if np.abs(predictor).max() > 100:
                break
            current = Equations(Working.at(design, predictor, dispersion), solved.variances)
        # One variance step for each new linearization has the macro's fixed point, at less cost.
        solved = _step(current, scales)
        if np.abs(_change(_state(before), _state(solved), typical)).max() <= _RELATIVE_CHANGE:
            return solved
    raise LinAlgError("the estimates keep changing")


def _from_a_fit(design: Design, dispersion: str, start: Equations) -> Equations:
    """The same steps, extrapolated (Anderson 1965). It gives up at the first sign of trouble."""
    scales = start.scales
    if dispersion == "by-year":
        scales = np.interp(design.years, start.design.years, scales)
    typical, width = _typical_variances(design, scales), design.matrix.width
    predictor = design.predictor_from(start.design, start.coefficients)
    # Zero can hold a variance that the usual start would lead away from it.
    variances = np.maximum(np.append(start.variances[: len(design.random)], scales), typical)
    solved = _step(Equations(Working.at(design, predictor, dispersion), variances), scales)
    state, states, changes = _state(solved), list[np.ndarray](), list[np.ndarray]()
    for _ in range(_ITERATIONS_UNDAMPED):
        if design.rows.binomial:
            predictor = design.matrix.times(state[:width])
            if np.abs(predictor).max() > SATURATED_LOGIT:
                break
            solved = Equations(Working.at(design, predictor, dispersion), state[width:])
        solved = _step(solved, scales)
        change, state = _change(state, _state(solved), typical), _state(solved)
        if np.abs(change).max() <= _RELATIVE_CHANGE_IN_A_REFIT:
            return solved
        # Slow steps may be passing an answer that repels them, on which extrapolation would settle.
        if changes and np.linalg.norm(change[width:]) > np.linalg.norm(changes[-1][width:]) / 2:
            states, changes = [], []
        states, changes = [*states[-3:], state], [*changes[-3:], change]
        if design.rows.binomial and len(states) > 1 and np.abs(change[width:]).max() < 0.05:
            mix = np.linalg.lstsq(np.diff(changes, axis=0).T, change)[0]
            ahead = state - mix @ np.diff(states, axis=0)
            if np.all(np.abs(ahead - state)[width:] <= state[width:] / 2):
                state = ahead
    raise LinAlgError("the estimates keep changing")


def _step(current: Equations, first_scales: np.ndarray) -> Equations:
    solved = current.improved()
    if (vanishing := solved.scales < 1e-7 * first_scales).any():
        where = solved.design.years[vanishing.argmax()] if len(vanishing) > 1 else "its rows"
        raise FitError(
            f"the residual variance of {where} falls to zero. Use fewer terms, or pooled dispersion"
        )
    return solved


def _state(equations: Equations) -> np.ndarray:
    return np.append(equations.coefficients, equations.variances)


def _change(before: np.ndarray, after: np.ndarray, typical_variances: np.ndarray) -> np.ndarray:
    """Relative, except near zero, where it is measured against a small value."""
    small = np.append(np.full(len(after) - len(typical_variances), 0.1), 1e-3 * typical_variances)
    return (after - before) / np.maximum(np.abs(after), small)
