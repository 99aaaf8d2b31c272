"""A simulated train that stands in for the sensors and the brakes. A scenario and a seed decide all that it does."""

from hw_adapters.simulation.scenario.journeys import random_journey
from hw_adapters.simulation.scenario.loading import load_scenario
from hw_adapters.simulation.scenario.tables import Scenario
from hw_adapters.simulation.world import SimulatedWorld

__all__ = ["Scenario", "SimulatedWorld", "load_scenario", "random_journey"]
