"""Hardware in the loop: the simulated train drives `tercet board` processes through their real adapters.

`bench` fits a scenario to a deployment. The `rig` sends each tick over the `wires` as `frames`, and reads the boards'
`outputs` back. For boards on this machine, `local` makes their configuration and `processes` starts them.
"""
