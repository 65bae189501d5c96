# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 7. The density of the time of ruin, and a finite horizon
#
# **What is the chance of ruin within a given time?** Nobody plans for ever. The probability of ruin by the
# time $t$ is $\psi(u, t) = P(T \le t)$, and to find it we need the whole law of $T$, where lesson 5 had its
# moments.

# %%
import builtins

import matplotlib.pyplot as plt
import numpy as np

import ruinsym as rs
from ruinsym.symbols import beta, lam, theta

show = getattr(builtins, "display", print)  # A notebook typesets what a terminal prints.

# %% [markdown]
# ## The density
#
# For exponential claims the transform of $T$ has a square root in it. The powers of that root are in every
# table of Laplace transforms, beside the Bessel functions $I_n$. So expand, and invert term by term.

# %%
general = rs.CramerLundberg(rs.Exponential(rate=beta), intensity=lam, loading=theta)
show(general.ruin_time_density.derive())

# %% [markdown]
# ## A test that uses no formula
#
# A long derivation deserves an independent witness. A simulation knows only the rules of the game: draw a
# wait, draw a claim, and look at the surplus. Its answer comes with a standard error, and should seldom be
# more than three of those from the truth.

# %%
model = rs.CramerLundberg(rs.Exponential(rate=1), loading=0.1)
horizons = [10, 25, 50, 100, 200, 400]
simulated = [model.simulate(10, horizon, paths=10_000, seed=horizon).ruin_probability for horizon in horizons]
print("   t   ψ(10, t)   simulated")
for horizon, found in zip(horizons, simulated, strict=True):
    true = model.ruin_probability_within(10, horizon)
    print(f"{horizon:4}   {true:.6f}   {found.value:.4f} ± {found.standard_error:.4f}")
    assert abs(found.value - true) < 4 * found.standard_error

# %%
times = np.linspace(0.5, 400, 300)
_, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
density = model.ruin_time_density(10, times)
left.plot(times, density, label="true")
left.plot(times, model.approximation("diffusion").ruin_time_density(10, times), "--", label="diffusion")
left.axvline(model.ruin_time_mean(10), color="black", linestyle=":", label="the mean")
left.set(xlabel="t", ylabel="density", title="The time of ruin, given ruin: u = 10, θ = 0.1")
left.legend()
right.plot(times, model.ruin_probability_within(10, times), label="ψ(10, t)")
values, bars = [found.value for found in simulated], [2 * found.standard_error for found in simulated]
right.errorbar(horizons, values, bars, fmt="o", markersize=3, label="simulated, ± 2 standard errors")
right.axhline(model.ruin_probability(10), color="black", linestyle=":", label="ψ(10)")
right.set(xlabel="t", ylabel="probability", title="Ruin by the time t")
right.legend()
plt.show()

peak = times[density.argmax()]
print(f"The density peaks near t = {peak:.0f}, and the mean is {model.ruin_time_mean(10):.0f}.")

# %% [markdown]
# The law is very skewed: the mean is far beyond the most likely time, and is a poor picture of a typical
# ruin. The long tail also warns against estimating $\psi(u)$ by simulation. A simulation must stop, and at
# four times the mean there is still some ruin to come.
#
# ## What a horizon saves
#
# The capital for a short horizon is much less than the capital for ever. And a finite horizon makes sense
# even with a negative loading, when ruin in the end is certain.

# %%
losing = rs.CramerLundberg(rs.Exponential(rate=1), loading=-0.05)
print("Capital for a 1% chance of ruin\n   t   θ = 0.1   θ = −0.05")
for horizon in (10, 100):
    print(f"{horizon:4}{model.capital(0.01, horizon):10.2f}{losing.capital(0.01, horizon):12.2f}")
print(f"   ∞{model.capital(0.01):10.2f}{'none':>12}")

# %% [markdown]
# ## Exercises
#
# **1.** With no capital, only one term of the series is left. Write down that density, for claims of rate
# $\beta$. Type $I_1(z)$ as `besseli(1, z)`.

# %%
answer = ""
if answer:
    show(general.ruin_time_density.check(answer, u=0))

# %% [markdown]
# **2.** Find the density at $t = 0$, for any $u$, without the series. *Hint: ruin in the first instant takes
# one claim, larger than $u$. Then remember that the density is given ruin.*

# %%
answer = ""
if answer:
    show(general.ruin_time_density.check(answer, t=0))

# %% [markdown]
# ## Answers

# %%
assert general.ruin_time_density.check(
    "sqrt(1 + theta)*exp(-lambda*(2 + theta)*t)*besseli(1, 2*lambda*t*sqrt(1 + theta))/t", u=0
)
assert general.ruin_time_density.check("lambda*exp(-beta*u)/(phi*exp(-R*u))", t=0)
