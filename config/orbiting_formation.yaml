# Attitude and position together, with thrusters. No craft has a star tracker: each finds its
# attitude from sight lines and its leader's, and so knows which way to thrust.
format: 1
name: orbiting_formation
description: Five craft gather into a pattern in the Hill frame, and align.

duration: 900
step: 0.1
control_period: 0.5
record_period: 1

orbit: {semi_major_axis: 7078 km, inclination: 98.2 deg}

defaults:
  mass: 25
  inertia: [0.9, 0.8, 0.6]
  max_torque: 20 mN m
  max_force: 0.4
  actuators:
    wheels: {max_momentum: 0.4}
    thrusters: {thrust: 0.25, min_impulse: 0.1 mN s}

craft:
  chief: {}
  ahead: {position: {hill: [10, 130, -10]}, attitude: {yaw: 100 deg}}
  behind: {position: {hill: [-15, -80, 20]}, attitude: {roll: -60 deg}}
  circler: {position: {hill: [5, 70, 10]}, attitude: {pitch: 50 deg}}
  wing: {position: {hill: [0, 110, 70]}, attitude: {roll: 130 deg}}

edges:
  - {craft: ahead, relative_to: chief, third: earth, position: {along_track: 100}}
  - {craft: behind, relative_to: chief, third: earth, position: {along_track: -100}}
  - {craft: circler, relative_to: chief, third: earth, position: {circular: {radius: 50}}}
  - craft: wing
    relative_to: ahead
    third: earth
    attitude: {yaw: 45 deg}
    position: {hill: [0, 0, 60]}

control:
  law: los_full_formation
  gains: {k_omega: 0.15, k_alpha: 0.015, k_beta: 0.016, k_position: 4e-4, k_velocity: 0.04}
