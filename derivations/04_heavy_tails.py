# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 4. Heavy tails and approximations
#
# **Which short formula for $\psi$ can be trusted, and when?** Few claim laws give a closed form, so actuaries
# have long used approximations. We can now compute $\psi$ itself, and so mark them. The answer turns on one
# thing: whether the tail of a claim falls at least exponentially (*light*) or more slowly (*heavy*).

# %%
import builtins

import matplotlib.pyplot as plt
import numpy as np

import ruinsym as rs
from ruinsym.symbols import beta, lam, theta

show = getattr(builtins, "display", print)  # A notebook typesets what a terminal prints.

# %% [markdown]
# ## Light tails
#
# Far out, $\psi(u)$ is close to $Ce^{-Ru}$, which is Cramér's approximation. Near zero it is not. Tijms adds
# a second exponential term, and spends its two constants on getting right the value at zero and the area
# under the curve.

# %%
light = rs.CramerLundberg(rs.Erlang(3, rate=3), loading=0.25)
show(light.approximation("tijms").ruin_probability.derive())

# %% [markdown]
# ## Heavy tails
#
# A Pareto tail falls like a power, so $E e^{rY}$ is infinite for every $r > 0$, and there is no $R$.

# %%
heavy = rs.CramerLundberg(rs.Pareto(shape=4, scale=3), loading=0.25)
try:
    heavy.approximation("cramer")
except rs.NotApplicable as refusal:
    print(refusal)

# %% [markdown]
# Ruin now has a different cause. With light tails it takes a long run of bad luck. With a tail like this one,
# a large capital is lost to a *single* claim, and $\psi(u)$ falls only as fast as the area under the claims'
# tail beyond $u$.

# %%
show(heavy.approximation("subexponential").ruin_probability.derive())

# %% [markdown]
# There is no closed form for $\psi$ itself, but there are three independent ways to a number: a solver of the
# renewal equation, an inversion of the transform to many digits, and the bounds of lesson 1.

# %%
lower, upper = heavy.ruin_probability_bounds(20, step=0.01)
print(f"solver     {heavy.ruin_probability(20):.14f}")
print(f"inversion  {float(heavy.ruin_probability.reference(20, digits=16)):.14f}")
print(f"bounds     {lower:.6f} to {upper:.6f}")
assert lower < heavy.ruin_probability(20) < upper

# %% [markdown]
# ## The marks
#
# Each curve is an approximation divided by the truth. De Vylder's, Beekman and Bowers's and the diffusion
# approximation are built from a few moments, so they can be written down for the Pareto law too.

# %%
by_moments = {"de-vylder": "C0", "beekman-bowers": "C1", "diffusion": "C2"}
near, far = np.linspace(0, 10, 201), np.geomspace(0.5, 3000, 200)
_, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
for ax, model, capitals, colours in (
    (left, light, near, by_moments | {"cramer": "C3", "tijms": "C4"}),
    (right, heavy, far, by_moments | {"subexponential": "C5"}),
):
    for name, colour in colours.items():
        ratio = model.approximation(name).ruin_probability(capitals) / model.ruin_probability(capitals)
        ax.plot(capitals, ratio, color=colour, label=name)
    ax.axhline(1, color="black", linewidth=0.6)
    ax.legend()
left.set(xlabel="capital u", ylabel="approximation / ψ", title="Erlang(3) claims", ylim=(0.94, 1.06))
right.set(xlabel="capital u", xscale="log", title="Pareto(4, 3) claims", ylim=(0, 2))
plt.show()

# %% [markdown]
# On the left, Tijms's curve can hardly be told from 1. On the right, everything built from moments falls to
# zero: it promises a safety that is not there. The subexponential formula is right in the end, but the end is
# far off. Where $\psi$ is near 1%, the range that matters in practice, it is six times too small.

# %%
capital = heavy.capital(0.01)
guess = heavy.approximation("subexponential").ruin_probability(capital)
print(f"ψ({capital:.1f}) = 1%, and the subexponential formula gives {guess:.2%}.")

# %% [markdown]
# ## Exercises
#
# **1.** The subexponential formula is $\frac{1}{\theta\mu}\int_u^\infty \bar F(y)\,dy$. Work it out for
# $\bar F(y) = (1 + y/2)^{-3}$ and any loading $\theta$.

# %%
one_claim = rs.CramerLundberg(rs.Pareto(shape=3, scale=2), loading=theta).approximation("subexponential")
answer = ""
if answer:
    show(one_claim.ruin_probability.check(answer))

# %% [markdown]
# **2.** The diffusion approximation is $\exp(-2du/(\lambda m_2))$, where $d = c - \lambda\mu$ is the drift.
# Work it out for exponential claims of rate $\beta$. For which loadings is it near the truth of lesson 3?

# %%
exponential = rs.CramerLundberg(rs.Exponential(rate=beta), intensity=lam, loading=theta)
diffusion = exponential.approximation("diffusion")
answer = ""
if answer:
    show(diffusion.ruin_probability.check(answer))

# %% [markdown]
# ## Answers

# %%
assert one_claim.ruin_probability.check("1/(theta*(1 + u/2)^2)")
assert diffusion.ruin_probability.check("exp(-beta*theta*u)")  # It takes 1 + θ for 1, so θ must be small.
