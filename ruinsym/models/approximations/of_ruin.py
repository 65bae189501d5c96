"""The approximations to a model of the surplus, in the order in which they are compared."""

from ruinsym.models.approximations.classical import BeekmanBowers, Cramer, Lundberg, Subexponential
from ruinsym.models.approximations.de_vylder import DeVylder
from ruinsym.models.approximations.diffusion import Diffusion
from ruinsym.models.approximations.tijms import Tijms

KINDS = (Tijms, Cramer, Lundberg, DeVylder, BeekmanBowers, Diffusion, Subexponential)
