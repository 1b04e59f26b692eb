"""A sparse logistic regression on soft steps of each feature. Using it takes only numpy."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from core.base.arrays import BoolArray, FloatArray
from core.learning.features import FEATURES

QUANTILES = np.linspace(0, 1, 21)
STEPS = np.linspace(0.1, 0.9, 9)  # where in a feature's distribution each step is
SHARPNESS = 8.0


@dataclass(frozen=True, eq=False)
class Model:
    quantiles: FloatArray  # (features, QUANTILES), in the features' own units
    weights: FloatArray  # (features, STEPS)
    bias: float

    def likelihoods(self, table: FloatArray) -> FloatArray:
        odds = np.full(len(table), self.bias)
        for column in np.flatnonzero(self.weights.any(axis=1)):
            odds += _steps(table[:, column], self.quantiles[column]) @ self.weights[column]
        return np.asarray((1 + np.tanh(odds / 2)) / 2)

    def to_json(self) -> dict[str, Any]:
        return {
            "features": list(FEATURES),
            "quantiles": self.quantiles.tolist(),
            "weights": self.weights.tolist(),
            "bias": self.bias,
        }

    @classmethod
    def from_json(cls, data: Any) -> "Model":
        """Read a model. Bad data raises ValueError, TypeError, KeyError or OverflowError."""
        quantiles, weights = (np.array(data[name], float) for name in ("quantiles", "weights"))
        bias = float(data["bias"])
        if (
            data["features"] != list(FEATURES)
            or quantiles.shape != (len(FEATURES), len(QUANTILES))
            or weights.shape != (len(FEATURES), len(STEPS))
            or not all((np.abs(each) < 1e12).all() for each in (quantiles, weights, [bias]))
            or (np.diff(quantiles) < 0).any()
        ):
            raise ValueError("not a model")
        return cls(quantiles, weights, bias)


def quantiles_of(table: FloatArray) -> FloatArray:
    """The scale of each feature. It needs no decisions, so every proposal has a say."""
    known = [column[np.isfinite(column)] for column in table.T]
    return np.array([np.sort(np.quantile(x if len(x) else [0.0], QUANTILES)) for x in known])


def fit(table: FloatArray, wanted: BoolArray, quantiles: FloatArray, freedom: float) -> Model:
    from sklearn.linear_model import LogisticRegression

    # scikit-learn 1.8 renamed the way to ask for the lasso.
    is_old = LogisticRegression().get_params().get("penalty") == "l2"
    lasso = {"penalty": "l1"} if is_old else {"l1_ratio": 1}
    fitted = LogisticRegression(
        C=freedom, solver="liblinear", tol=1e-3, max_iter=1000, random_state=0, **lasso
    ).fit(np.hstack([_steps(x, q) for x, q in zip(table.T, quantiles, strict=True)]), wanted)
    return Model(quantiles, fitted.coef_.reshape(len(quantiles), -1), float(fitted.intercept_[0]))


def _steps(values: FloatArray, quantiles: FloatArray) -> FloatArray:
    """Expand each feature into soft steps. An unknown value counts as the median."""
    ranks = np.where(np.isfinite(values), np.interp(values, quantiles, QUANTILES), 0.5)
    return np.asarray(np.tanh(SHARPNESS * (ranks[:, None] - STEPS)))
