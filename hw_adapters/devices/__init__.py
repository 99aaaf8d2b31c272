"""The sensors and outputs of a deployed board. Each adapter's library is imported only if it is configured."""

from hw_adapters.devices.device import Device, DeviceError
from hw_adapters.devices.hardware import Hardware

__all__ = ["Device", "DeviceError", "Hardware"]
