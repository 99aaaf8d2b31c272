"""Sensors, the driver's desk and the voted output on a CAN bus, as a DBC file describes them."""

from hw_adapters.devices.canbus.bus import can_opener

__all__ = ["can_opener"]
