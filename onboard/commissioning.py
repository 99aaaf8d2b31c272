"""What an engineer tells a board that is not running, through its store, and how the board takes it up."""

from collections.abc import Callable

from hw_adapters.store import Store
from models.config import Config
from models.interval import Interval, around
from models.stored import Commissioning, Restrictions, StoredState


def surveyed_start(config: Config) -> Interval | None:
    survey = config.survey
    return None if survey.start_position is None else around(survey.start_position, survey.start_accuracy)


def placed(state: StoredState, position: Interval | None) -> StoredState:
    """The three boards will next start together, with the train's front here."""
    return state._replace(commissioning=Commissioning(position), parked=None)


def repaired(state: StoredState) -> StoredState:
    """The board's failed tests are forgotten, and its brake is back at the first level. A trip and a latch stay."""
    restrictions = state.restrictions or Restrictions()
    return state._replace(failed_parts=(), failed_sensor=False, restrictions=restrictions._replace(level=0, heard=()))


def load_for_start(store: Store, alter: Callable[[bytes | None], bytes | None] | None = None) -> StoredState:
    """A commissioning counts only once it is gone from the disk, so that no later start can take it for its own."""
    state = store.load(alter)
    used = state._replace(commissioning=None)
    return state if state == used or store.save_now(used) else used
