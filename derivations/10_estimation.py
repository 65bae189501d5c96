# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 10. From claims to an estimate
#
# **What can a list of claims tell us about ruin?** Until now the claim law was given. In practice it must be
# estimated, and $\psi$ depends most on the part of it that we see least: the tail.
#
# The claims in this lesson are **simulated**, so that we know the truth and can mark each estimate. For a
# file of your own, start from `rs.read_claims("claims.csv")`.

# %%
import builtins

import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

import ruinsym as rs
from ruinsym.symbols import beta, theta

show = getattr(builtins, "display", print)  # A notebook typesets what a terminal prints.

truth = rs.CramerLundberg(rs.Gamma(2, scale=500), intensity=200, loading=0.25)
generator, years = np.random.default_rng(2), 10
simulated = truth.claims.sample(generator.poisson(200 * years), seed=generator)

# %% [markdown]
# ## Fit a law
#
# Fit several families by maximum likelihood, and rank them by AIC, which charges for each parameter. The best
# of a bad lot is still bad, so look at the tests of fit as well.

# %%
fits = rs.fit(simulated, families=["exponential", "gamma", "lognormal", "weibull"], resamples=99)
print(fits)
fitted = rs.CramerLundberg(fits.best.law, intensity=len(simulated) / years, premium=truth.premium)

# %% [markdown]
# ## Or assume no law
#
# The adjustment coefficient solves an equation in $E e^{rY}$:

# %%
show(rs.CramerLundberg(rs.Erlang(2, rate=beta), loading=theta).adjustment_coefficient.derive())

# %% [markdown]
# Put the average over the sample in place of that mean, and the root estimates $R$. The same trick gives
# Cramér's constant $C$, and so an estimate of $Ce^{-Ru}$, with an interval.

# %%
estimate = rs.estimate_ruin(simulated, period=years, premium=float(truth.premium))
print(estimate)
print(f"The true R is {truth.adjustment_coefficient():.6g}.")

capitals = np.linspace(0, 25_000, 101)
_, ax = plt.subplots(layout="constrained")
ax.fill_between(capitals, *estimate.ruin_probability_interval(capitals), alpha=0.2, label="95% interval")
ax.semilogy(capitals, estimate.ruin_probability(capitals), label="estimate, with no law assumed")
ax.semilogy(capitals, fitted.ruin_probability(capitals), "--", label=f"the fitted {fits.best.family} law")
ax.semilogy(capitals, truth.ruin_probability(capitals), "k:", label="the truth")
ax.set(xlabel="capital u", ylabel="ψ(u)", title=f"From {len(simulated):,} simulated claims")
ax.legend()
plt.show()

# %% [markdown]
# The band widens with the capital, because an error in $R$ is multiplied by $u$ in an exponent. Ten years of
# data leave a small probability uncertain by a large factor. Note too that every sample has a largest claim,
# and so gives an $R$ even if the law has none. `estimate_ruin` warns when the claims look heavy-tailed.
#
# ## A published study
#
# A study of motor claims fitted a gamma law, of shape 124.493 and scale 0.1434, and took $\theta = 0.307$
# from the accounts. It reported probabilities of ruin for capitals of 10 to 200, in units of $10^{10}$. We
# can reproduce them: they are the Tijms approximation at the *logarithm* of the capital.

# %%
shape, scale, loading = 124.493, 0.1434, 0.307
study = rs.CramerLundberg(rs.Gamma(shape, scale=scale), loading=loading)
tijms = study.approximation("tijms").ruin_probability
print(f"R = {study.adjustment_coefficient():.4f}, C = {study.cramer_constant():.4f}")
show(tijms.exact(digits=4))

published = {10: 0.4089, 20: 0.4009, 50: 0.3906, 100: 0.3829, 200: 0.3754}
print("capital  published  reproduced")
for capital, value in published.items():
    reproduced = tijms(np.log(1e10 * capital))
    print(f"{capital:7}{value:11.2%}{reproduced:12.3%}")
    assert abs(reproduced - value) < 1.2e-4  # about one unit of the last printed digit

# %% [markdown]
# The arithmetic is right. But should twenty times the capital buy only three points of safety?
#
# The gamma law was fitted to the logarithms of the claims. Fitting logarithms is harmless; putting them into
# the surplus is not. An insurer pays the *sum* of its claims, and a sum of logarithms is the logarithm of
# their *product*. There is a quick test, too. A probability cannot depend on the currency. Count the money in
# thousands, and each logarithm drops by $\ln 1000$:

# %%
logarithms = study.claims.sample(200, seed=1)
for unit in (1, 1000):
    law = rs.fit(logarithms - np.log(unit), "gamma", resamples=0).best.law
    value = (
        rs.CramerLundberg(law, loading=loading).approximation("tijms").ruin_probability(np.log(1e11 / unit))
    )
    print(f"The study's method on simulated claims, in units of {unit}: {value:.1%}")

# %% [markdown]
# What does the study's own fit imply? If $\ln Y$ is gamma, then $Y$ has a tail like a power, and no
# adjustment coefficient at all. We give that law to the solver, in the study's units.


# %%
class LogGamma(stats.rv_continuous):
    """The law of Y, where ln Y has the study's gamma law."""

    def _pdf(self, y: np.ndarray) -> np.ndarray:
        return stats.gamma.pdf(np.log(y), shape, scale=scale) / y

    def _cdf(self, y: np.ndarray) -> np.ndarray:
        return stats.gamma.cdf(np.log(y), shape, scale=scale)

    def _sf(self, y: np.ndarray) -> np.ndarray:
        return stats.gamma.sf(np.log(y), shape, scale=scale)

    def _munp(self, n: int) -> float:
        return (1 - n * scale) ** -shape if n * scale < 1 else np.inf


implied = rs.CramerLundberg(rs.from_scipy(LogGamma(a=1)(scale=1e-10)), loading=loading)
print("capital  published   ψ")
for capital, value in published.items():
    print(f"{capital:7}{value:11.2%}   {implied.ruin_probability(capital):.1e}")
lower, upper = implied.ruin_probability_bounds(10, step=0.001)
assert lower < implied.ruin_probability(10) < upper

capitals = np.geomspace(1, 200, 60)
_, ax = plt.subplots(layout="constrained")
ax.loglog(capitals, tijms(np.log(1e10 * capitals)), color="C3", label="Tijms, on the logarithms")
ax.loglog(list(published), list(published.values()), "o", color="C3", label="published")
ax.loglog(capitals, implied.ruin_probability(capitals), label="ψ for the claims that were fitted")
ax.set(xlabel="capital, in units of $10^{10}$", ylabel="probability", title="The study's table is not ψ")
ax.legend()
plt.show()

# %% [markdown]
# The table overstates the risk twentyfold at its first entry, and two thousandfold at its last. The lower
# curve leans on the far tail of a fitted law, so it should be read with care too; but it answers the question
# that was asked.
#
# ## Exercises
#
# **1.** Claims of 1, 2, 3 and 10 are fitted by an exponential law, whose estimated mean is their average.
# With a loading of 25%, what is the estimate of $\psi(u)$?

# %%
small = rs.CramerLundberg(rs.fit([1, 2, 3, 10], "exponential", resamples=0).best.law, loading=0.25)
answer = ""
if answer:
    show(small.ruin_probability.check(answer))

# %% [markdown]
# **2.** Here is the right way to change the currency. Count those claims in a unit 1000 times smaller, so
# that each is 1000 times larger. What is $\psi(u)$ now?

# %%
rescaled = rs.CramerLundberg(small.claims.scaled(1000), loading=0.25)
answer = ""
if answer:
    show(rescaled.ruin_probability.check(answer))

# %% [markdown]
# ## Answers

# %%
assert small.ruin_probability.check("4/5*exp(-u/20)")
assert rescaled.ruin_probability.check("4/5*exp(-u/20000)")  # The same wealth has the same chance.
