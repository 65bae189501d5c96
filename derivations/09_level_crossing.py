# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 9. Crossing a level
#
# **When does a store run dry?** A store holds $z$. It is drawn down at the steady rate $c$, and refilled by
# batches $Y$ that arrive in a Poisson process. It is empty at the first time $T_z$ when $ct - S_t$ exceeds
# $z$. For an insurer, that is when the surplus has first gained $z$. It is also the time of ruin in the *dual
# model*, of a firm with steady costs and occasional gains.
#
# This is easier than ruin, because $ct - S_t$ rises without jumps and so meets the level exactly. To gain
# $z_1 + z_2$, it must gain $z_1$ and then, starting afresh, $z_2$. Only an exponential function of $z$ can
# multiply like that:
#
# $$E[e^{-\delta T_z};\, T_z < \infty] = e^{-k(\delta) z}.$$

# %%
import builtins

import matplotlib.pyplot as plt
import numpy as np

import ruinsym as rs
from ruinsym.symbols import beta, lam, theta

show = getattr(builtins, "display", print)  # A notebook typesets what a terminal prints.

# %% [markdown]
# ## The exponent
#
# Take $\lambda = 1$, exponential batches of mean 2.5 and $c = 2$. More comes in than goes out, so the store
# may never run dry.

# %%
intensity, premium, batches = 1, 2, rs.Exponential(mean=2.5)
store = rs.CramerLundberg(batches, intensity=intensity, premium=premium)
show(store.crossing_transform.derive())

# %% [markdown]
# So the exponent $k$ is the root $\rho$ of Lundberg's fundamental equation, which we drew in lesson 6.
#
# ## The classical route to a number
#
# For other batches there is no formula, and $k$ must be found as the largest root of
#
# $$H(k) = k\,(c - \lambda \hat w(k)) = \delta, \qquad \hat w(k) = \int_0^\infty e^{-ky}\bar F(y)\,dy.$$
#
# Newton's method needs the slope,
# $H'(k) = c - \lambda\hat w(k) + k\lambda\int_0^\infty y e^{-ky}\bar F(y)\,dy$. With $x = ky$, both integrals
# have the weight $e^{-x}$, for which the Gauss–Laguerre rule is made. We use 19 nodes. $H$ is convex and
# $H(k) > ck - \lambda$, so from $k = (\lambda + \delta)/c$ the steps go down to the largest root without
# passing it.

# %%
nodes, weights = np.polynomial.laguerre.laggauss(19)


def newton(delta: float, c: float) -> tuple[float, float]:
    """The root k of H(k) = δ, and the slope H′(k)."""
    k = (intensity + delta) / c
    for _ in range(50):
        terms = weights * batches.survival(nodes / k) / k
        margin = c - intensity * terms.sum()
        slope = margin + intensity * terms @ nodes
        step = (k * margin - delta) / slope
        k -= step
        if abs(step) < 1e-13 * k:
            return k, slope
    raise ArithmeticError("Newton's method did not settle")


print("    δ     Newton        closed form   error")
for delta in (0, 0.01, 0.05, 0.1, 0.5, 1):
    found, true = newton(delta, premium)[0], store.crossing_exponent(delta)
    print(f"{delta:5}   {found:.10f}  {true:.10f}  {abs(found - true):.0e}")

# %%
forces = np.linspace(0, 1, 101)
by_newton = np.array([newton(delta, premium)[0] for delta in forces])
closed = np.array([float(store.crossing_exponent.exact(delta)) for delta in forces.round(2)])
_, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
left.plot(forces, closed, label="closed form")
left.plot(forces[::5], by_newton[::5], "o", markersize=4, label="Newton, with 19 nodes")
left.set(xlabel="δ", ylabel="k(δ)", title="The exponent", ylim=(0, None))
left.legend()
right.semilogy(forces, np.maximum(abs(by_newton - closed), 1e-16))
right.set(xlabel="δ", ylabel="absolute error", title="The error of the classical route")
plt.show()

# %% [markdown]
# The error is largest at $\delta = 0$, where about six decimals are right, and soon sinks to rounding level.
# The fault is the rule's, not Newton's. When $k\mu$ is small, $\bar F(x/k)$ has died away before more than a
# few nodes have seen it. Bring the drift nearer to zero, so that $k(0)$ shrinks, and digits are lost with no
# warning. A little beyond the last row, the rule's $H$ has no positive root at all.

# %%
print("    c     Newton      true")
for rate in (2, 2.1, 2.2, 2.25):
    true = rs.CramerLundberg(batches, intensity=intensity, premium=rate).crossing_exponent(0)
    print(f"{rate:5}   {newton(0, rate)[0]:.6f}  {true:.6f}")

# %% [markdown]
# ## The mean time
#
# Differentiate the transform at $\delta = 0$. Since $k' = 1/H'$, Newton's last slope is all that we need:
#
# $$E[T_z;\, T_z < \infty] = z\,k'(0)\,e^{-k(0)z}.$$

# %%
levels = np.linspace(0, 60, 121)
partial_mean = store.crossing_time_moment(levels, k=1) * store.crossing_probability(levels)
k, slope = newton(0, premium)
classical = levels / slope * np.exp(-k * levels)
assert np.allclose(classical, partial_mean, rtol=1e-3)

_, ax = plt.subplots(layout="constrained")
ax.plot(levels, partial_mean, label="closed form")
ax.plot(levels[::5], classical[::5], "o", markersize=4, label="Newton, with 19 nodes")
ax.set(xlabel="stock z", ylabel=r"$E[T_z;\ T_z < \infty]$", title="λ = 1, batches of mean 2.5, c = 2")
ax.legend()
plt.show()

print(
    f"k(0) = {k:.4f} and k′(0) = {1 / slope:.4f}; the curve peaks at z = {levels[partial_mean.argmax()]:g}."
)
print(f"A stock of {store.crossing_level(0.01):.2f} runs dry with probability 1%.")

# %% [markdown]
# The curve falls after $z = 10$, but a larger stock does not run out sooner. It runs out *less often*, and
# the paths on which it never does count as zero here. Given that it runs dry, the mean time is simply $2.5z$.
#
# ## Exercises
#
# **1.** What is the probability that this store ever runs dry, from the stock $z$?

# %%
answer = ""
if answer:
    show(store.crossing_probability.check(answer))

# %% [markdown]
# **2.** An insurer with a positive loading is sure to gain $z$ in the end, if it may borrow on the way. How
# long does that take on average? Use `c`, `lambda` and the mean claim `mu`.

# %%
insurer = rs.CramerLundberg(rs.Exponential(rate=beta), intensity=lam, loading=theta)
answer = ""
if answer:
    show(insurer.crossing_time_moment.check(answer, k=1))

# %% [markdown]
# ## Answers

# %%
assert store.crossing_probability.check("exp(-z/10)")
assert insurer.crossing_time_moment.check("z/(c - lambda*mu)", k=1)  # Distance over speed, for any claim law.
