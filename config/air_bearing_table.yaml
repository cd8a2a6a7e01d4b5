# Mass and inertia are those of the ATMOS free-flyer's model. Its thrusters give 3 N along an axis
# or 0.72 N m, but not both at once, so each limit here is half of that.
format: 1
name: air_bearing_table
description: Three robots on an air-bearing table take up a triangle, turned 120 degrees apart.

duration: 40
step: 0.01
control_period: 0.05
planar: true
settling_distance: 0.01

defaults:
  mass: 17.8
  inertia: [0.315, 0.315, 0.315]
  radius: 0.25
  max_force: 1.5
  max_torque: 0.36

craft:
  robot1:
    position: [-0.9, 0.1, 0]
    attitude: {yaw: 40 deg}
    command: {position: [-0.8, 0, 0]}
  robot2: {position: [0.7, -0.9, 0], attitude: {yaw: 30 deg}}
  robot3: {position: [0.2, 1.0, 0], attitude: {yaw: -60 deg}}

edges:
  - craft: robot2
    relative_to: robot1
    third: robot3
    attitude: {yaw: 120 deg}
    position: [1.2, -0.4*sqrt(3), 0]
  - craft: robot3
    relative_to: robot1
    third: robot2
    attitude: {yaw: -120 deg}
    position: [1.2, 0.4*sqrt(3), 0]

control:
  law: los_full_formation
  anchor: robot1
  gains: {k_omega: 0.7, k_alpha: 0.2, k_beta: 0.21, k_position: 0.16, k_velocity: 0.7}
