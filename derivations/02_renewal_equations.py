# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 2. Renewal equations
#
# **How many claims should we expect by time $t$, and how long until the next?** Let the waits between claims
# be independent, with law $F$ and mean $\mu$. At each claim the process starts afresh. So condition on the
# time of the first: the mean number of claims $m(t)$ satisfies
#
# $$m(t) = F(t) + \int_0^t m(t - y)\,dF(y).$$
#
# An equation of this shape, with the unknown on both sides and a convolution on the right, is a
# *renewal equation*. A Laplace transform turns the convolution into a product, and the rest is algebra.

# %%
import builtins

import matplotlib.pyplot as plt
import numpy as np

import ruinsym as rs
from ruinsym.symbols import lam

show = getattr(builtins, "display", print)  # A notebook typesets what a terminal prints.

# %% [markdown]
# ## Waits in two stages
#
# An Erlang(2) wait is the sum of two exponential ones, so very short waits are rare.

# %%
erlang = rs.RenewalProcess(rs.Erlang(2, rate=lam))
show(erlang.renewal_function.derive())

# %% [markdown]
# Read the three terms. The first is $t/\mu$, the long-run rate. The constant is what is lost for good by
# starting with a whole wait ahead. The exponential is the memory of that start, and it fades.
#
# ## The wait for the next claim
#
# Look at the process at a late time $t$. You might expect to wait $\mu/2$, being on average halfway through a
# gap. But $t$ is more likely to fall in a long gap than in a short one, and the mean wait tends to
# $m_2/(2\mu)$, where $m_2$ is the second moment. For irregular waits that is more than a whole $\mu$. All
# four laws below have $\mu = 1$.

# %%
laws = {
    "Erlang(10): nearly regular": rs.Erlang(10, rate=10),
    "Erlang(2)": rs.Erlang(2, rate=2),
    "exponential": rs.Exponential(rate=1),
    "Gamma(1/2): in bursts": rs.Gamma(0.5, rate=0.5),
}
times = np.linspace(0, 4, 201)
_, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
for name, waits in laws.items():
    process = rs.RenewalProcess(waits)
    left.plot(times, process.renewal_function(times), label=name)
    (line,) = right.plot(times, process.mean_residual_life(times))
    right.axhline(process.residual_life_limit(), color=line.get_color(), linestyle=":")
left.set(xlabel="t", ylabel="m(t)", title="Mean number of claims by t")
right.set(xlabel="t", ylabel="mean wait", title="From t to the next claim (dotted: the limit)")
left.legend()
plt.show()

# %% [markdown]
# Only exponential waits have no memory, so only their curve on the right is flat.
#
# ## When the process may stop
#
# Now let each renewal be followed by another only with probability $\varphi < 1$. The equation
# $m = \varphi\, m * dF + v$ is then called *defective*. With $v = \varphi \bar F$ its solution is the tail of
# a geometric sum: either the first term already exceeds $x$, or it does not and we start again.

# %%
claims = rs.Exponential(rate=1)
defective = rs.RenewalEquation(claims, mass=0.8, forcing="4/5*exp(-x)")
show(defective.solution.derive())
assert defective.solution.check(rs.Compound(rs.Geometric(0.8), claims).survival.exact())

# %% [markdown]
# ## Exercises
#
# **1.** For the Erlang(2) waits of rate $\lambda$, find the mean time from $t$ to the next claim. *Hint: that
# claim has the number $N_t + 1$, so on average it comes at $\mu(1 + m(t))$.*

# %%
answer = ""
if answer:
    show(erlang.mean_residual_life.check(answer))

# %% [markdown]
# **2.** Solve $m(x) = \frac12 \int_0^x m(x - y)e^{-y}\,dy + 1$. What is $m(0)$, and what is $m(\infty)$?

# %%
equation = rs.RenewalEquation(claims, mass=0.5, forcing="1")
answer = ""
if answer:
    show(equation.solution.check(answer))

# %% [markdown]
# ## Answers

# %%
assert erlang.mean_residual_life.check("(3 + exp(-2*lambda*t))/(2*lambda)")
assert equation.solution.check("2 - exp(-x/2)")  # It rises from 1 to 2.
