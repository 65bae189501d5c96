# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 8. Renewal arrivals and reinsurance
#
# **What else moves the probability of ruin?** So far we have changed the capital, the loading and the claim
# law. Two things are left: the rhythm in which claims arrive, which an insurer must take as it comes, and the
# part of each claim that it keeps, which it may choose.

# %%
import builtins

import matplotlib.pyplot as plt
import numpy as np

import ruinsym as rs
from ruinsym.symbols import q

show = getattr(builtins, "display", print)  # A notebook typesets what a terminal prints.

# %% [markdown]
# ## Waits that are not exponential
#
# In Sparre Andersen's model the waits $W$ have any law. We can no longer condition on the next instant, since
# the chance of a claim depends on how long we have waited. But ruin can only happen *at* a claim, and from
# one claim to the next the loss takes independent steps $Y - cW$. It is a random walk.

# %%
model = rs.SparreAndersen(rs.Exponential(rate=2), waits=rs.Erlang(2, rate=2), premium=2)
show(model.ruin_probability.derive())

# %% [markdown]
# With exponential claims, $\psi$ is still one exponential, whatever the waits. But $\psi(0)$ is no longer
# $1/(1 + \theta)$: that would be $1/4$ here, and the truth is about half of it. Below, only the rhythm
# changes. The claims, the mean wait and the premium stay the same.

# %%
rhythms = {
    "in bursts: Gamma(1/2) waits": rs.Gamma(0.5, rate=0.5),
    "Poisson": rs.Exponential(rate=1),
    "Erlang(2) waits": rs.Erlang(2, rate=2),
    "like clockwork": rs.Constant(1),
}
capitals = np.linspace(0, 30, 61)
_, ax = plt.subplots(layout="constrained")
for name, waits in rhythms.items():
    insurer = rs.SparreAndersen(rs.Exponential(rate=1), waits, loading=0.2)
    ax.semilogy(capitals, insurer.ruin_probability(capitals), label=name)
ax.set(xlabel="capital u", ylabel="ψ(u)", title="Exponential claims of mean 1, θ = 0.2")
ax.legend()
plt.show()

# %% [markdown]
# Claims that come in bursts leave the premiums no time to repair the damage.
#
# ## How much to keep
#
# A reinsurer will take over part of each claim, and charges a loading of its own. Under a *proportional*
# treaty the insurer keeps a share of each claim; under *excess of loss* it keeps each claim up to a limit.
# Keeping less makes the surplus steadier, but if the reinsurer's loading is the higher one, it also eats the
# profit. We judge the bargain by the adjustment coefficient $R$: the larger, the safer.

# %%
gross = rs.CramerLundberg(rs.Exponential(mean=1), intensity=2, premium=2.4)
for share in (0.75, 0.8, 0.9, 1):
    print(f"keep {share:4.0%}: R = {gross.reinsured(share=share, loading=0.3).adjustment_coefficient():.4f}")

# %% [markdown]
# To compare the two treaties fairly, we draw both against the mean claim that is kept.

# %%
kept = np.linspace(0.35, 0.99, 33).round(2)
treaties = {
    "proportional": [gross.reinsured(share=mean, loading=0.3) for mean in kept],
    "excess-of-loss": [gross.reinsured(limit=round(-np.log(1 - mean), 3), loading=0.3) for mean in kept],
}
_, ax = plt.subplots(layout="constrained")
for kind, nets in treaties.items():
    ax.plot(
        [net.claims.moment(1) for net in nets], [net.adjustment_coefficient() for net in nets], label=kind
    )
    retention = gross.best_retention(kind, loading=0.3)
    best = gross.reinsured(**{"share" if kind == "proportional" else "limit": retention}, loading=0.3)
    ax.plot(best.claims.moment(1), best.adjustment_coefficient(), "ko")
    print(f"{kind}: the best retention is {retention:.4f}, with R = {best.adjustment_coefficient():.4f}")
ax.axhline(gross.adjustment_coefficient(), color="black", linestyle=":", label="no reinsurance")
ax.set(xlabel="mean claim kept", ylabel="R", title="The insurer's loading is 0.2, and the reinsurer's 0.3")
ax.legend()
plt.show()

# %% [markdown]
# At the same cost, excess of loss is always the safer, for it gives away just the part of the claims that
# does the harm. (Reinsurers know this, and in practice ask a higher loading for it.) Both curves fall to zero
# where a third of the mean claim is kept: there the reinsurer has taken all of the profit.
#
# ## Exercises
#
# **1.** With exponential claims of rate $\beta$, $\psi(u) = (1 - R/\beta)e^{-Ru}$, where $R$ solves
# $E e^{RY}\, E e^{-cRW} = 1$. Find $\psi$ for $\beta = 1$, $c = 1$ and Erlang(2) waits of rate 1.

# %%
slow = rs.SparreAndersen(rs.Exponential(rate=1), waits=rs.Erlang(2, rate=1), premium=1)
answer = ""
if answer:
    show(slow.ruin_probability.check(answer))

# %% [markdown]
# **2.** The insurer above keeps the share $q$. Its claims are then exponential with mean $q$. Find its
# premium after paying the reinsurer, and then $R$ in terms of $q$.

# %%
net = gross.reinsured(share=q, loading=0.3)
answer = ""
if answer:
    show(net.adjustment_coefficient.check(answer))

# %% [markdown]
# ## Answers

# %%
assert slow.ruin_probability.check("(3 - sqrt(5))/2*exp(-(sqrt(5) - 1)*u/2)")
assert net.adjustment_coefficient.check("(3*q - 1)/(q*(13*q - 1))")  # The premium is 2.4 − 2.6(1 − q).
