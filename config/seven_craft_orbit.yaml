# Nothing controls the positions here, so the sight lines turn as the craft drift.
format: 1
name: seven_craft_orbit
description: The seven-craft chain, 200 m across and drifting freely in low orbit.

duration: 60
step: 0.01
control_period: 0.02
record_period: 0.1

orbit: {semi_major_axis: 7078 km, eccentricity: 0.001, inclination: 98.2 deg}

defaults:
  mass: 1
  inertia: [3, 2, 1]

craft:
  sc1: {position: [-100, 10, 0], velocity: [0, 0.2, 0]}
  sc2: {position: [-50, 0, 70.7], velocity: [0.1, 0, 0]}
  sc3: {position: [50, 0, 70.7], velocity: [0, -0.2, 0], attitude: {roll: 0.999*pi}}
  sc4: {position: [100, 10, 0]}
  sc5: {position: [50, 0, -70.7], velocity: [0, 0.1, -0.1]}
  sc6: {position: [-50, 0, -70.7], velocity: [-0.1, 0, 0], attitude: {pitch: 0.999*pi}}
  sc7: {position: [0, 20, 0], velocity: [0, 0.1, 0]}

edges:
  - {craft: sc1, relative_to: sc2, third: earth}
  - {craft: sc2, relative_to: sc3, third: sc4}
  - craft: sc3
    relative_to: sc4
    third: sc5
    attitude: {roll: sin(0.5*t), pitch: 0.1, yaw: cos(t)}
  - craft: sc4
    relative_to: sc5
    third: sc7
    attitude: &sweep {pitch: -0.1 + cos(0.2*t), yaw: 0.5*sin(2*t)}
  - {craft: sc5, relative_to: sc6, third: sc7}
  - {craft: sc7, relative_to: sc6, third: sc5, attitude: *sweep}

control:
  law: los_relative_attitude
  anchor: sc4
  gains: {k_omega: 7, k_alpha: 25, k_beta: 25.1}
