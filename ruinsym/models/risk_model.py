"""The quantities that every model of the surplus has."""

from ruinsym.models import adjustment, crossing, finite_horizon, reinsurance, ruin_time, simulation
from ruinsym.models import capital as inverses
from ruinsym.models import ruin_probability as ruin
from ruinsym.models.surplus import Surplus
from ruinsym.problems.summary import Summary, figure


class RiskModel(Surplus):
    """A surplus with the quantities that do not depend on how the claims arrive."""

    ruin_probability = ruin.ruin_probability
    survival_probability = ruin.survival_probability
    ruin_probability_within = finite_horizon.ruin_probability_within
    capital = inverses.capital
    required_loading = inverses.required_loading
    maximal_loss_moment = ruin.maximal_loss_moment
    adjustment_coefficient = adjustment.adjustment_coefficient
    cramer_constant = adjustment.cramer_constant
    ruin_time_transform = ruin_time.ruin_time_transform
    ruin_time_moment = ruin_time.ruin_time_moment
    ruin_time_mean = ruin_time.ruin_time_mean
    ruin_time_sd = ruin_time.ruin_time_sd
    ruin_time_density = finite_horizon.ruin_time_density
    crossing_probability = crossing.crossing_probability
    crossing_transform = crossing.crossing_transform
    crossing_time_moment = crossing.crossing_time_moment
    crossing_level = crossing.crossing_level
    best_retention = reinsurance.best_retention
    reinsured = reinsurance.reinsured
    simulate = simulation.simulate

    def summary(self) -> Summary:
        """The main figures of the model, by name. It prints as a table."""
        figures = {
            "mean claim": figure(self._mean),
            "premium": figure(self.premium),
            "loading": figure(self.loading),
            "ruin probability at no capital": figure(self.ruin_probability, 0),
            "mean maximal loss": figure(self.maximal_loss_moment, 1),
            "mean time of ruin at no capital": figure(self.ruin_time_mean, 0),
            "adjustment coefficient": figure(self.adjustment_coefficient),
            "Cramér's constant": figure(self.cramer_constant),
            "capital for 1%": figure(self.capital, 0.01),
            "capital for 0.5%": figure(self.capital, 0.005),
        }
        return Summary(self, figures)
