"""Faults of the rail and the brakes. A simulated train carries them out, and says when one has changed a force."""

from typing import Any

from attrs import evolve

from models.samples import Inputs
from models.supervision import Cause
from testbed.fault import Impairment
from testbed.faults.injector import Injector
from testbed.faults.kind import SLIP, Kind, Need, Parameter, Scope, Timing


class LowAdhesion(Injector):
    def impair(self, age: float, impairment: Impairment) -> Impairment:
        return impairment._replace(friction=min(impairment.friction, self.parameters["friction"]))


class LockedAxles(LowAdhesion):
    def impair(self, age: float, impairment: Impairment) -> Impairment:
        return super().impair(age, impairment)._replace(slide_protection=False)


class RunawayAxles(LowAdhesion):
    def impair(self, age: float, impairment: Impairment) -> Impairment:
        return super().impair(age, impairment)._replace(spin_protection=False)


class WeakBrake(Injector):
    """The brake is the second word of the fault's kind."""

    def impair(self, age: float, impairment: Impairment) -> Impairment:
        brake = f"{self.fault.kind.split('_')[1]}_brake"
        weakened: dict[str, Any] = {brake: getattr(impairment, brake) * (1 - self.parameters["loss"])}
        return impairment._replace(**weakened)


class ElectricBrakeLost(Injector):
    def impair(self, age: float, impairment: Impairment) -> Impairment:
        return impairment._replace(electric_brake=0.0, electric_brake_backups=0.0)


class ControllerDeaf(ElectricBrakeLost):
    proves_itself = True

    def inputs(self, age: float, inputs: Inputs) -> Inputs:
        return inputs._replace(brake=inputs.brake and inputs.brake._replace(demand=0.0, torque=0.0))


class ControllerAlarm(Injector):
    def impair(self, age: float, impairment: Impairment) -> Impairment:
        return impairment._replace(controller_healthy=False)


def _adhesion(name: str, summary: str, injector: type[Injector]) -> Kind:
    friction = {"friction": Parameter(0.05, "the highest adhesion coefficient", (0.045, 0.1), most=1.0)}
    return Kind(
        name=f"adhesion_{name}",
        group="adhesion",
        summary=summary,
        injector=injector,
        parameters=friction,
        scope=Scope.SHARED,
        timing=Timing.PASSING,
        signs=(SLIP,),
    )


def _brake(name: str, summary: str, injector: type[Injector], *losses: float, needs: Need = Need.BRAKING) -> Kind:
    """`losses` are the default, and the least and most that a campaign draws."""
    loss = {"loss": Parameter(losses[0], "share of the force", (losses[1], losses[2]), most=1.0)} if losses else {}
    signs = ("brake_level", Cause.SERVICE_BRAKE_FAILED.value)
    return Kind(
        name=f"brake_{name}",
        group="brakes",
        summary=summary,
        injector=injector,
        parameters=loss,
        scope=Scope.SHARED,
        needs=needs,
        timing=Timing.LASTING,
        signs=signs,
    )


KINDS = (
    _adhesion("low", "The rail is slippery for all axles", LowAdhesion),
    _adhesion("locking", "The rail is slippery, and slide protection is out", LockedAxles),
    _adhesion("spinning", "The rail is slippery, and spin protection is out", RunawayAxles),
    _brake("electric_weak", "The electric brake is weak at its first control level", WeakBrake, 0.7, 0.1, 1.0),
    evolve(
        _brake("electric_lost", "The electric brake gives nothing at any level", ElectricBrakeLost), warrants_stop=True
    ),
    evolve(
        _brake("controller_deaf", "The electric brake never sees its order, and reports none", ControllerDeaf),
        warrants_stop=True,
    ),
    _brake("controller_alarm", "A sound brake controller calls itself faulty", ControllerAlarm),
    _brake("service_weak", "The service brake is weak", WeakBrake, 1.0, 0.3, 1.0, needs=Need.INTERVENTION),
    _brake("emergency_weak", "The emergency brake is weak", WeakBrake, 0.2, 0.05, 0.25, needs=Need.INTERVENTION),
    _brake("spring_weak", "The spring brake is weak", WeakBrake, 0.2, 0.05, 0.25),
)
