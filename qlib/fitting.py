"""Which distribution could these times have come from?

Each candidate family is fitted by maximum likelihood, with its location fixed at 0, and the fits
are ranked by their KS statistic. The parameters were chosen to match the sample, so the statistic
is too small and the usual KS p-value is too large. The parametric bootstrap gives the correct one:
draw many samples from the fitted distribution, fit the family again to each, and count how often
the statistic is at least as large as the observed one. Both steps assume independent times.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from qlib import validate
from qlib.samples import ks_distance
from qlib.validate import Floats

_FAMILIES = {"exponential": stats.expon, "gamma": stats.gamma, "lognormal": stats.lognorm}
_SIMULATED_SAMPLES = 999


@dataclass(frozen=True, eq=False, repr=False)
class Fits:
    """The fitted candidates, closest first. It shows itself as its table, rounded."""

    table: pd.DataFrame
    """A row for each candidate: scipy's shape and scale, mean, sd, ks_distance, perhaps p_value."""
    distributions: dict[str, Any]
    """Each candidate's frozen scipy distribution, by name."""

    @property
    def best(self) -> Any:
        """The frozen distribution with the smallest KS statistic."""
        return self.distributions[self.table.index[0]]

    def __repr__(self) -> str:
        return self.table.to_string(float_format="{:.3f}".format, na_rep="")

    def _repr_html_(self) -> str:
        return self.table.to_html(float_format="{:.3f}".format, na_rep="", border=0)


def fit(sample: ArrayLike, *, p_values: bool = False, seed: int | None = None) -> Fits:
    """Fit an exponential, a gamma and a lognormal distribution to times that are all above 0.

    With `p_values`, each gets a p-value from 999 bootstrap samples, so the smallest is 0.001.

    >>> fits = fit([12, 35, 41, 48, 55, 62, 70, 93])
    >>> fits.table.index.tolist()
    ['gamma', 'lognormal', 'exponential']
    >>> float(fits.distributions["exponential"].mean())
    52.0
    """
    sample = _fittable(sample)
    if p_values and len(sample) < 5:  # simulated samples this small can be all but equal
        raise ValueError(f"sample must hold 5 times or more for p_values, but has {len(sample)}.")
    rng = np.random.default_rng(validate.seed(seed))
    rows, distributions = {}, {}
    for name, family in _FAMILIES.items():
        *shape, _, scale = family.fit(sample, floc=0)
        fitted = distributions[name] = family(*shape, scale=scale)
        rows[name] = {
            "shape": shape[0] if shape else np.nan,  # the exponential has none
            "scale": scale,
            "mean": fitted.mean(),
            "sd": fitted.std(),
            "ks_distance": ks_distance(sample, fitted),
        }
        if p_values:
            rows[name]["p_value"] = _p_value(family, sample, rng)
    table = pd.DataFrame.from_dict(rows, orient="index").sort_values("ks_distance", kind="stable")
    return Fits(table, {name: distributions[name] for name in table.index})


def _p_value(family: Any, sample: Floats, rng: np.random.Generator) -> float:
    test = stats.goodness_of_fit(
        family,
        sample,
        known_params={"loc": 0},
        statistic="ks",
        n_mc_samples=_SIMULATED_SAMPLES,
        rng=rng,
    )
    return float(test.pvalue)


def _fittable(given: ArrayLike) -> Floats:
    """Return the sample, or say why the candidates cannot be fitted to it and what to do."""
    sample = validate.times("sample", given, least=2)
    if sample.std() <= 1e-4 * sample.mean():  # equal, but for rounding
        raise ValueError(
            f"sample must hold times that differ, but all are about {sample.mean():g}. "
            f"Model them with qlib.constant({sample.mean():g})."
        )
    if zeros := np.count_nonzero(sample == 0):
        raise ValueError(
            f"sample must hold times above 0 to fit a gamma or a lognormal, but it has 0 in "
            f"{zeros} of its {len(sample)} places. If those were too short for your clock, put "
            "half a tick of the clock in their place; if they are slips, leave them out. "
            "qlib.resample(sample) takes the times as they are."
        )
    return sample
