"""A portfolio to try the report on."""

import numpy as np

from ruinsym.claims.records import Claims

_INTENSITY, _FIRST_YEAR, _YEARS, _SHAPE, _SCALE = 150, 2020, 5, 1.6, 2500


def simulated_portfolio() -> Claims:
    """Five years of gamma claims that arrive in a Poisson process. It is the same on every call."""
    # Unlike the newer generators, this one keeps its stream from one release of NumPy to the next.
    random = np.random.RandomState(1903)
    start, end = (np.datetime64(f"{year}-01-01") for year in (_FIRST_YEAR, _FIRST_YEAR + _YEARS))
    size = random.poisson(_INTENSITY * _YEARS)
    note = (
        f"These claims are simulated, and are no insurer's data: {_INTENSITY} a year on average for {_YEARS} "
        f"years, from Gamma(shape={_SHAPE}, scale={_SCALE})."
    )
    return Claims(
        np.round(random.gamma(_SHAPE, _SCALE, size), 2),
        dates=start + np.sort(random.randint((end - start).astype(int), size=size)),
        window=(start, end - 1),
        source="a simulated portfolio",
        notes=(note,),
        simulated=True,
    )
