# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 5. The moments of the time of ruin
#
# **If ruin comes, when does it come?** The time of ruin $T$ is infinite on the paths that survive, so we look
# only at the others. Write $\psi_k(u) = E[T^k;\, T < \infty]$. Then $\psi_0$ is $\psi$, and the moments
# *given* ruin are $\psi_k/\psi$.
#
# For exponential claims there are four routes to them. They look so unlike that their agreement is a good
# test of each.

# %%
import builtins

import matplotlib.pyplot as plt
import numpy as np

import ruinsym as rs
from ruinsym.symbols import beta, lam, theta

show = getattr(builtins, "display", print)  # A notebook typesets what a terminal prints.

model = rs.CramerLundberg(rs.Exponential(rate=beta), intensity=lam, loading=theta)
print(model.ruin_time_moment.routes)

# %% [markdown]
# ## Route 1: each moment from the one before
#
# Each $\psi_k$ solves the renewal equation of $\psi$, with a forcing term made from $\psi_{k-1}$. This route
# works for any claim law.

# %%
show(model.ruin_time_moment.derive(k=2, route="recursion"))

# %% [markdown]
# ## Route 2: differentiate a transform
#
# $E[e^{-\delta T};\, T < \infty]$ is the present value of 1 paid at ruin. Each derivative in $\delta$ brings
# down a factor $-T$.

# %%
show(model.ruin_time_moment.derive(k=2, route="transform"))

# %% [markdown]
# ## Route 3: integrate the density
#
# Invert that transform, and the density of $T$ is a series of Bessel functions (lesson 7). Integrating $t^k$
# against it term by term is the long way round, and it is a small wonder that the series can be summed.

# %%
show(model.ruin_time_moment.derive(k=2, route="bessel"))

# %% [markdown]
# ## Route 4: a finite sum
#
# The reward for route 3 is one formula for every order, with no recursion left in it.

# %%
show(model.ruin_time_moment.derive(k=2, route="explicit"))

for route in model.ruin_time_moment.routes:
    assert model.ruin_time_moment.check(model.ruin_time_moment.exact(k=3, route=route), k=3)

# %% [markdown]
# ## The tables of coefficients
#
# Route 1 never leaves the functions "polynomial times $e^{-Ru}$", so it can be run on their coefficients
# alone.

# %%
show(model.ruin_time_coefficients(3))

# %% [markdown]
# If $\psi$ has two exponential terms, each gets a polynomial of its own. Here is the first order in letters,
# and the second in numbers.

# %%
claims = rs.Mixture([rs.Exponential(rate=3), rs.Exponential(rate=7)], weights=[0.5, 0.5])
mixed = rs.CramerLundberg(claims, loading=0.4)
show(mixed.ruin_time_coefficients(1, symbolic=True))
show(mixed.ruin_time_coefficients(2))

# %% [markdown]
# ## What the moments say

# %%
capitals = np.linspace(0, 50, 101)
_, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
for loading in (0.1, 0.2, 0.4):
    insurer = rs.CramerLundberg(rs.Exponential(rate=1), loading=loading)
    mean, deviation = insurer.ruin_time_mean(capitals), insurer.ruin_time_sd(capitals)
    left.plot(capitals, mean, label=f"θ = {loading}")
    right.plot(capitals, deviation / mean)
left.set(xlabel="capital u", ylabel="E[T | ruin]", title="The mean time of ruin")
right.set(xlabel="capital u", ylabel="standard deviation / mean", title="Its spread", ylim=(0, None))
left.legend()
plt.show()

# %% [markdown]
# A larger loading makes ruin come *sooner*. This is the work of the condition: a profitable insurer is ruined
# early or not at all. The mean grows in a straight line with the capital and the standard deviation only like
# its square root, so with much capital the time is fairly predictable, and with little it is not.
#
# Heavy tails can break all this. The $k$-th moment of $T$ is finite only if the $(k + 1)$-th of a claim is.

# %%
print(rs.CramerLundberg(rs.Pareto(shape=4, scale=3), loading=0.1).ruin_time_moment(u=10, k=[1, 2, 3]))

# %% [markdown]
# ## Exercises
#
# **1.** Read $E[T \mid T < \infty]$ off the table of the $C_{j,k}$. You may use `R` and `c`. Do not forget to
# divide by $\psi$.

# %%
answer = ""
if answer:
    show(model.ruin_time_mean.check(answer))

# %% [markdown]
# **2.** Find the standard deviation of $T$, given ruin, for an insurer with no capital.

# %%
answer = ""
if answer:
    show(model.ruin_time_sd.check(answer, u=0))

# %% [markdown]
# ## Answers

# %%
assert model.ruin_time_mean.check("(1 + R*u/theta)/(lambda*theta)")
assert model.ruin_time_sd.check("sqrt((2 + theta)/theta^3)/lambda", u=0)
