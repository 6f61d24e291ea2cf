"""Kenward and Roger's (1997) adjusted covariance, test statistic and degrees of freedom."""

from itertools import combinations_with_replacement

import numpy as np

from cpue.errors import FitError
from cpue.model.reml import Equations


class KenwardRoger:
    """From the observed information, as in SAS; R's pbkrtest uses the expected."""

    def __init__(self, equations: Equations, observed: bool = True) -> None:
        design = equations.design
        matrix, self._inverse = design.matrix, equations.inverse
        self._product = matrix.cross_product(equations.weights, matrix.width)
        self._unadjusted = self._inverse[: design.rank, : design.rank]
        self._most_df = max(len(design.rows) - design.rank, 1)
        # A variance estimated at zero is no longer a parameter.
        active = equations.estimated & (equations.variances > 0)
        self._random = [cols for cols, on in zip(design.random_columns, active, strict=False) if on]
        self._scales = equations.scales[active[len(design.random) :]]
        scale_of = equations.working.scale_of
        self._rows = equations.working.rows
        self._shares = [
            matrix.cross_product(equations.weights * (scale_of == j), matrix.width)
            for j in range(len(self._scales))
        ]
        hessian = self._traces()
        if observed:
            hessian = 2 * equations.average_information()[np.ix_(active, active)] - hessian
        if len(hessian) and np.linalg.eigvalsh(hessian)[0] <= 0:
            raise FitError(
                'its variances are too weakly determined for Kenward-Roger df. Use "containment"'
            )
        self.variance_covariance = 2 * np.linalg.inv(hessian)
        self._adjust(design.rank)

    def _traces(self) -> np.ndarray:
        """tr(PV'PV') for each pair of variances."""
        a, h, k = self._product, self._inverse, len(self._random)
        # PZ = R⁻¹CB.
        b = [np.eye(len(a))[:, cols] - h @ a[:, cols] for cols in self._random]
        hat = [h @ share for share in self._shares]
        traces = np.zeros((k + len(hat),) * 2)
        for i, j in combinations_with_replacement(range(len(traces)), 2):
            if j < k:
                trace = np.sum((a[self._random[i]] @ b[j]) ** 2)
            elif i < k:
                trace = np.sum(b[i] * (self._shares[j - k] @ b[i])) / self._scales[j - k]
            else:
                own = self._rows[i - k] - 2 * np.trace(hat[i - k]) if i == j else 0
                trace = own + np.sum(hat[i - k] * hat[j - k].T)
                trace /= self._scales[i - k] * self._scales[j - k]
            traces[i, j] = traces[j, i] = trace
        return traces

    def _adjust(self, rank: int) -> None:
        """With U = V⁻¹XΦ, the adjustment is 2 Σ W (V'U)'P(V'U), and Φ's slopes are U'V'U."""
        a, h, k = self._product, self._inverse, len(self._random)
        fixed = h[:, :rank]
        loadings = [a[cols] @ fixed for cols in self._random]
        projections = [a[:, cols] @ d for cols, d in zip(self._random, loadings, strict=True)]
        projections += [
            s @ fixed / scale for s, scale in zip(self._shares, self._scales, strict=True)
        ]
        slopes = [d.T @ d for d in loadings] + [fixed.T @ f for f in projections[k:]]
        self._slopes = np.reshape(slopes, (len(slopes), rank, rank))
        adjustment = np.zeros((rank, rank))
        for i, weights in enumerate(self.variance_covariance):
            combined = np.tensordot(weights, projections, 1)
            adjustment -= projections[i].T @ h @ combined
            if i >= k:
                adjustment += weights[i] * slopes[i] / self._scales[i - k]
                continue
            # Pairs with a scale appear once here, and stand for their mirror image too.
            with_scales = np.tensordot(weights * (np.arange(len(weights)) >= k), projections, 1)
            adjustment += loadings[i].T @ (combined + with_scales)[self._random[i]]
        self.covariance = self._unadjusted + adjustment + adjustment.T

    def test(self, contrasts: np.ndarray) -> tuple[float, float]:
        """The factor that scales the Wald F of these contrasts, and its denominator df."""
        if not len(self._slopes):
            return 1, np.inf
        scale, df = self._match_moments(contrasts)
        # SAS bounds the df so. With almost no information, no F has the moments, and none scales.
        return scale if scale > 0 else 1, float(np.clip(df, 1, self._most_df))

    def _match_moments(self, contrasts: np.ndarray) -> tuple[float, float]:
        size, w = len(contrasts), self.variance_covariance
        precision = np.linalg.inv(contrasts @ self._unadjusted @ contrasts.T)
        slopes = precision @ contrasts @ self._slopes @ contrasts.T
        traces = np.trace(slopes, axis1=1, axis2=2)
        a1, a2 = traces @ w @ traces, np.sum(w * np.einsum("aij,bji->ab", slopes, slopes))
        if size == 1:
            return 1, 2 / a2
        b = (a1 + 6 * a2) / (2 * size)
        g = ((size + 1) * a1 - (size + 4) * a2) / ((size + 2) * a2)
        c1, c2, c3 = np.array([g, size - g, size + 2 - g]) / (3 * size + 2 * (1 - g))
        mean = 1 / (1 - a2 / size)
        variance = 2 / size * (1 + c1 * b) / ((1 - c2 * b) ** 2 * (1 - c3 * b))
        df = 4 + (size + 2) / (size * variance / (2 * mean**2) - 1)
        return df / (mean * (df - 2)), df
