"""Small files in the formats that are read."""

import json

TRACK = {
    "metadata": {"id": "Zürich"},
    "stops": {"unit": "m", "values": [0, 500, 1200]},
    "speed limits": {"units": {"position": "m", "velocity": "km/h"}, "values": [[0, 72], [800, 54]]},
    "gradients": {"units": {"position": "m", "slope": "permil"}, "values": [[0, 5], [600, -2.5]]},
}
PATH = """%YAML 1.2
---
schema_version: "2022.05"
paths:
  - name: Zürich
    characteristic_sections:
      - [0.0, 72, 5]
      - [400, 54, -2.5]
      - [6e2, 54, 0]
"""
STOCK = """trains:
  - name: Güterzug
    formation: [engine, wagon, wagon]
vehicles:
  - id: engine
    vehicle_type: traction unit
    length: 15
    mass: 80
    mass_traction: 60
    speed_limit: 90
    rotation_mass: 1.1
    base_resistance: 2.5
    rolling_resistance: 1.5
    air_resistance: 5
    tractive_effort: [[0, 200000], [72, 100000]]
  - {id: wagon, vehicle_type: freight, length: 10, mass: 20, load_limit: 40, base_resistance: 1.4, air_resistance: 3}
"""
TIMETABLE = "stop,km,arrival,departure\nZürich,0,,08:00:00\nMitte,0.5,08:01:10,08:01:40\nEnde,1.2,08:03:00,\n"


def write(path, content, encoding="utf-8"):
    path.write_bytes((content if isinstance(content, str) else json.dumps(content)).encode(encoding))
    return path
