"""The unknown functions in which derivations and the catalogue write the theory."""

from sympy import Function

F = Function("F")  # distribution function of a claim
Fbar = Function("Fbar")  # its tail
f = Function("f")  # its density
Fbar_e = Function("Fbar_e")  # tail of its equilibrium law
fhat = Function("fhat")  # Laplace transform of a claim
what = Function("what")  # ŵ, the Laplace transform of its tail
M = Function("M")  # its moment generating function
f_W = Function("f_W")  # density of a wait
Fbar_W = Function("Fbar_W")  # its tail
fhat_W = Function("fhat_W")  # its Laplace transform
Gbar = Function("Gbar")  # tail of a compound sum
psi = Function("psi")  # probability of ruin
psihat = Function("psihat")  # its Laplace transform
Phi = Function("Phi")  # probability of survival
Phihat = Function("Phihat")  # its Laplace transform
chi = Function("chi")  # probability, or transform of the time, of crossing a level
E = Function("E")  # expectation
