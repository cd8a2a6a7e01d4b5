# Two rings of 3U CubeSats circle a hub, and turn to one attitude with small wheels.
format: 1
name: cubesat_swarm
description: Twelve CubeSats with wheels, noisy sensors and lossy links, for a whole orbit.
seed: 1

duration: 5740
step: 0.25
control_period: 0.5
record_period: 5

orbit: {semi_major_axis: 6928 km, inclination: 97.6 deg}
environment: {j2: true, gravity_gradient: true}
sun: [1, 0, 0]

defaults:
  mass: 4
  inertia: [0.036, 0.034, 0.007]
  assumed_inertia: [0.033, 0.033, 0.0067]
  radius: 0.2
  max_torque: 3 mN m
  actuators:
    lag: 0.1
    wheels: {max_momentum: 30 mN m s}
  sensors:
    sight: {noise: 1 mrad, period: 1, sun_exclusion: 10 deg}
    gyro: {noise: 0.005 deg/s, bias_walk: 1e-5 deg/s}

craft:
  hub: {}
  cube1:
    position: {circular: {radius: 150, phase: 0 deg}}
    attitude: {roll: -80 deg, pitch: -40 deg, yaw: -40 deg}
  cube2:
    position: {circular: {radius: 150, phase: 120 deg}}
    attitude: {roll: 140 deg, pitch: 70 deg, yaw: 50 deg}
  cube3:
    position: {circular: {radius: 150, phase: 240 deg}}
    attitude: {roll: 30 deg, pitch: -60 deg, yaw: 40 deg}
  cube4:
    position: {circular: {radius: 400, phase: -20 deg}}
    attitude: {roll: -150 deg, pitch: 70 deg, yaw: -70 deg}
  cube5:
    position: {circular: {radius: 400, phase: 25 deg}}
    attitude: {roll: 20 deg, pitch: -10 deg, yaw: -90 deg}
  cube6:
    position: {circular: {radius: 400, phase: 70 deg}}
    attitude: {roll: 70 deg, pitch: 70 deg, yaw: 20 deg}
  cube7:
    position: {circular: {radius: 400, phase: 115 deg}}
    attitude: {roll: 110 deg, pitch: 70 deg, yaw: -30 deg}
  cube8:
    position: {circular: {radius: 400, phase: 160 deg}}
    attitude: {roll: 50 deg, pitch: -40 deg, yaw: -80 deg}
  cube9:
    position: {circular: {radius: 400, phase: 205 deg}}
    attitude: {roll: 50 deg, pitch: -40 deg, yaw: 120 deg}
  cube10:
    position: {circular: {radius: 400, phase: 250 deg}}
    attitude: {roll: 140 deg, pitch: 80 deg, yaw: -30 deg}
  cube11:
    position: {circular: {radius: 400, phase: 295 deg}}
    attitude: {roll: 80 deg, pitch: -80 deg, yaw: 60 deg}

edges:
  - {craft: cube1, relative_to: hub, third: earth}
  - {craft: cube2, relative_to: hub, third: earth}
  - {craft: cube3, relative_to: hub, third: earth}
  - {craft: cube4, relative_to: cube1, third: earth}
  - {craft: cube5, relative_to: cube1, third: earth}
  - {craft: cube6, relative_to: cube2, third: earth}
  - {craft: cube7, relative_to: cube2, third: earth}
  - {craft: cube8, relative_to: cube2, third: earth}
  - {craft: cube9, relative_to: cube3, third: earth}
  - {craft: cube10, relative_to: cube3, third: earth}
  - {craft: cube11, relative_to: cube3, third: earth}

links: {delay: 0.5, jitter: 0.5, loss: 10 %}

control:
  law: los_relative_attitude
  turn_forward: true
  max_age: 6
  gains: {k_omega: 5e-3, k_alpha: 4e-4, k_beta: 4.2e-4}
