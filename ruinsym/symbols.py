"""The usual letters of the theory, all positive.

>>> from ruinsym.symbols import lam, theta
>>> lam * theta
lambda*theta
"""

from sympy import Symbol

u = Symbol("u", positive=True)  # initial capital
t = Symbol("t", positive=True)  # time
x = Symbol("x", positive=True)  # an amount; in a penalty, the surplus before ruin
y = Symbol("y", positive=True)  # an amount; in a penalty, the deficit at ruin
z = Symbol("z", positive=True)  # a level to be crossed
s = Symbol("s", positive=True)  # the variable of a Laplace transform
r = Symbol("r", positive=True)  # the variable of a moment generating function
p = Symbol("p", positive=True)  # a probability
q = Symbol("q", positive=True)  # a weight
c = Symbol("c", positive=True)  # premium rate
R = Symbol("R", positive=True)  # adjustment coefficient
k = Symbol("k", positive=True, integer=True)  # order of a moment
n = Symbol("n", positive=True, integer=True)
alpha = Symbol("alpha", positive=True)  # shape
beta = Symbol("beta", positive=True)  # rate
delta = Symbol("delta", positive=True)  # force of interest
theta = Symbol("theta", positive=True)  # loading
lam = Symbol("lambda", positive=True)  # claim intensity
mu = Symbol("mu", positive=True)  # mean claim
rho = Symbol("rho", positive=True)  # Lundberg's positive root
sigma = Symbol("sigma", positive=True)  # scale
phi = Symbol("phi", positive=True)  # 1/(1 + theta)
