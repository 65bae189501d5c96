# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 1. Compound sums
#
# **How large can a year's claims be?** Two things are uncertain: the number of claims $N$, and their sizes
# $Y_1, Y_2, \dots$. We take the sizes to be independent, of each other and of $N$, with one law. The total
#
# $$X = Y_1 + \dots + Y_N$$
#
# is a *compound sum*. Most of this course is about such sums, sometimes in disguise.

# %%
import builtins

import matplotlib.pyplot as plt
import numpy as np
from scipy.stats import norm

import ruinsym as rs
from ruinsym.symbols import beta, lam, phi

show = getattr(builtins, "display", print)  # A notebook typesets what a terminal prints.

# %% [markdown]
# ## Moments come cheaply
#
# If we knew $N$, the sum would be easy. So condition on it, and average afterwards. That one move gives the
# Laplace transform of $X$ and, from it, every moment.
#
# Each step of a derivation has a label. *Proved* means that the step was reduced to an identity, by a test
# that a wrong formula would have failed. *Quoted* marks a theorem that is taken on trust, and
# *confirmed* a step that was only tested numerically.

# %%
show(rs.Compound(rs.Poisson(lam), rs.AnyLaw()).moment.derive(k=2))

# %% [markdown]
# Take away the squared mean, $(\lambda m_1)^2$, and the variance is $\lambda m_2$. It has the *second moment*
# of a claim where you might expect the variance: claims that are all equal still leave their number to
# chance.
#
# ## One tail in closed form
#
# The whole law is harder, because a transform must be inverted. For a geometric count,
# $P(N = n) = (1 - \varphi)\varphi^n$, and exponential claims, that can be done by hand.

# %%
geometric = rs.Compound(rs.Geometric(phi), rs.Exponential(rate=beta))
show(geometric.survival.derive())

# %% [markdown]
# The sum is zero with probability $1 - \varphi$, and otherwise exponential again. Keep this formula: in
# lesson 3 it returns as a probability of ruin.
#
# ## Every other tail
#
# Round each claim down to a grid, and the sum can only shrink; round up, and it can only grow. Panjer's
# recursion gives the law of both rounded sums, and the truth lies between them. We try it on ten claims a
# year with a skewed law, and add the normal law with the right mean and variance.

# %%
year = rs.Compound(rs.Poisson(10), rs.Gamma(0.5, scale=2))
amounts = np.arange(0, 40.25, 0.25)
true = year.survival(amounts)
lower, upper = (year.panjer(step=0.25, limit=40, rounding=way).survival(amounts) for way in ("down", "up"))
assert np.all((lower <= true + 1e-12) & (true <= upper + 1e-12))
normal = norm(year.moment(1), np.sqrt(year.moment(2) - year.moment(1) ** 2))

_, ax = plt.subplots(layout="constrained")
ax.fill_between(amounts, lower, upper, alpha=0.25, label="Panjer's bounds, step 0.25")
ax.semilogy(amounts, true, label="the compound Poisson sum")
ax.semilogy(amounts, normal.sf(amounts), "--", label="normal, with the same mean and variance")
ax.set(xlabel="x", ylabel="P(X > x)", title="The tail of a year's claims", ylim=(1e-5, 1.5))
ax.legend()
plt.show()

print(f"Exceeded once in 200 years: {year.quantile(0.995):.2f}. The normal law says {normal.ppf(0.995):.2f}.")

# %% [markdown]
# The normal law is fair in the middle and too hopeful in the tail, which is the part that an insurer pays
# for.
#
# ## Exercises
#
# Type a formula between the quotes and run the cell. Write it as you would on paper (`2*lambda/beta^2`), or
# in LaTeX. A wrong answer gets a counterexample and, often, the name of the slip.
#
# **1.** Find $E X^2$ for a Poisson count of mean $\lambda$ and exponential claims of rate $\beta$.

# %%
poisson = rs.Compound(rs.Poisson(lam), rs.Exponential(rate=beta))
answer = ""
if answer:
    show(poisson.moment.check(answer, k=2))

# %% [markdown]
# **2.** A stop-loss treaty pays the part of $X$ above $x$. Find its mean cost $E(X - x)_+$ for the geometric
# sum. *Hint: integrate the tail from $x$ to infinity.*

# %%
answer = ""
if answer:
    show(geometric.stop_loss.check(answer))

# %% [markdown]
# ## Answers

# %%
assert poisson.moment.check("2*lambda/beta^2 + (lambda/beta)^2", k=2)
assert geometric.stop_loss.check("phi*exp(-beta*(1 - phi)*x)/(beta*(1 - phi))")
