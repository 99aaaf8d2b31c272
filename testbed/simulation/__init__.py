"""A simulated train that stands in for the sensors and the brakes. A scenario and a seed decide all that it does."""

from testbed.simulation.scenario.journeys import random_journey
from testbed.simulation.scenario.loading import load_scenario
from testbed.simulation.scenario.services import SERVICES
from testbed.simulation.scenario.tables import Scenario
from testbed.simulation.world import SimulatedWorld

__all__ = ["SERVICES", "Scenario", "SimulatedWorld", "load_scenario", "random_journey"]
