# The smallest formation. A pair has no third craft to look at, so both look at a beacon.
format: 1
name: two_craft
description: A pair tracks a relative attitude, with a beacon as the third direction.

duration: 20
step: 0.01
control_period: 0.02

defaults:
  mass: 1
  inertia: [3, 2, 1]

craft:
  sc1: {position: [-1, 0.1, 0], attitude: {roll: 2}}
  sc2: {position: [-0.5, 0, sqrt(0.5)]}

edges:
  - craft: sc1
    relative_to: sc2
    third: {beacon: [0.5, 0, sqrt(0.5)]}
    attitude: {roll: sin(0.5*t), pitch: 0.1, yaw: cos(t)}

control:
  law: los_relative_attitude
  anchor: sc2
  gains: {k_omega: 7, k_alpha: 25, k_beta: 25.1}
