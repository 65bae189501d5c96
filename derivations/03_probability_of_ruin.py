# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 3. The probability of ruin
#
# **Will the money ever run out?** An insurer starts with capital $u$, earns premiums at the rate $c$, and
# pays claims of mean $\mu$ that arrive in a Poisson process of intensity $\lambda$. Its surplus is
#
# $$U_t = u + ct - S_t,$$
#
# where $S_t$ is the compound sum of the claims so far. Write $c = (1 + \theta)\lambda\mu$: the *loading*
# $\theta$ is the margin over the mean cost. If $\theta \le 0$, ruin is certain. If $\theta > 0$ the surplus
# drifts up, but a bad run may come first. We want its probability, $\psi(u)$.

# %%
import builtins

import matplotlib.pyplot as plt
import numpy as np

import ruinsym as rs
from ruinsym.symbols import beta, lam, theta

show = getattr(builtins, "display", print)  # A notebook typesets what a terminal prints.

rs.CramerLundberg(rs.Exponential(rate=1), loading=0.1).simulate(u=10, horizon=150, paths=20, seed=1).plot()
plt.show()

# %% [markdown]
# The red paths are ruined. A path that lives through its early years has usually climbed out of danger.
#
# ## The derivation
#
# Ask what can happen in the next instant, and take a Laplace transform. Up to the transform of $\psi$,
# nothing depends on the claim law. For exponential claims the transform is a simple fraction, which we can
# invert.

# %%
model = rs.CramerLundberg(rs.Exponential(rate=beta), intensity=lam, loading=theta)
show(model.ruin_probability.derive())

# %% [markdown]
# This is the geometric sum of lesson 1, with $\varphi = 1/(1 + \theta)$, and that is no accident. Each time
# the surplus is at a record low, it has the chance $\varphi$ of setting another. The total of those drops is
# a geometric sum, and ruin means that it exceeds $u$.
#
# The intensity $\lambda$ has gone. Running the clock faster changes when ruin comes, and not whether it does.
#
# ## Two kinds of claim
#
# A mixture of two exponential laws gives two exponential terms.

# %%
claims = rs.Mixture([rs.Exponential(rate=3), rs.Exponential(rate=7)], weights=[0.5, 0.5])
show(rs.CramerLundberg(claims, loading=0.4).ruin_probability.exact())

# %% [markdown]
# The slower term soon takes over. Its rate is the *adjustment coefficient* $R$, the positive root of
# $\lambda(E e^{rY} - 1) = cr$. Wherever $R$ exists, $\psi(u) \le e^{-Ru}$: this is Lundberg's inequality.
# Here are three claim laws with the same mean and the same loading.

# %%
laws = {
    "always 1": rs.Constant(1),
    "exponential": rs.Exponential(mean=1),
    "one claim in ten is large": rs.Mixture([rs.Exponential(mean=0.5), rs.Exponential(mean=5.5)], [0.9, 0.1]),
}
capitals = np.linspace(0, 30, 121)
_, ax = plt.subplots(layout="constrained")
for name, law in laws.items():
    insurer = rs.CramerLundberg(law, loading=0.2)
    psi, bound = insurer.ruin_probability(capitals), np.exp(-insurer.adjustment_coefficient() * capitals)
    assert np.all(psi <= bound)
    (line,) = ax.semilogy(capitals, psi, label=name)
    ax.semilogy(capitals, bound, ":", color=line.get_color())
    print(
        f"{name:<26} R = {insurer.adjustment_coefficient():.4f}, capital for 1%: {insurer.capital(0.01):.1f}"
    )
ax.set(xlabel="capital u", ylabel="ψ(u)", title="Claims of mean 1, θ = 0.2 (dotted: Lundberg's bound)")
ax.legend()
plt.show()

# %% [markdown]
# All three start at $\psi(0) = 1/(1 + \theta)$. After that the mean says little: it is the spread of the
# claims that sets the capital.
#
# ## Catching a slip
#
# Books differ on whether $\beta$ is the rate of an exponential law or its mean. Here is a formula that was
# copied from the other kind of book.

# %%
verdict = model.ruin_probability.check("exp(-theta*u/(beta*(1 + theta)))/(1 + theta)")
assert verdict.status == "refuted"
show(verdict)

# %% [markdown]
# ## Exercises
#
# **1.** For exponential claims of rate $\beta$ and a loading of 25%, what capital brings $\psi$ down to 1%?

# %%
modest = rs.CramerLundberg(rs.Exponential(rate=beta), loading=0.25)
answer = ""
if answer:
    show(modest.capital.check(answer, probability=0.01))

# %% [markdown]
# **2.** Claims are Erlang(2) of rate 1, so $E e^{rY} = (1 - r)^{-2}$. With $\lambda = 1$ and $c = 15/4$, find
# $R$. The equation has two positive solutions: why is only one of them $R$?

# %%
erlang = rs.CramerLundberg(rs.Erlang(2, rate=1), intensity=1, premium=3.75)
answer = ""
if answer:
    show(erlang.adjustment_coefficient.check(answer))

# %% [markdown]
# ## Answers

# %%
assert modest.capital.check("5*ln(80)/beta", probability=0.01)
assert erlang.adjustment_coefficient.check(
    "1/3"
)  # At the other solution, 7/5, the mean of e^(rY) is infinite.
