# To see what turning packets forward is worth, add --set control.turn_forward=false.
format: 1
name: degraded_links
description: The seven-craft chain with late and lost packets, and timed faults.
seed: 1

duration: 80
step: 0.01
control_period: 0.02
record_period: 0.1
settling_angle: 3 deg  # late packets leave about 1 degree

defaults:
  mass: 1
  inertia: [3, 2, 1]

craft:
  sc1: {position: [-1, 0.1, 0]}
  sc2: {position: [-0.5, 0, sqrt(0.5)]}
  sc3: {position: [0.5, 0, sqrt(0.5)], attitude: {roll: 0.999*pi}}
  sc4: {position: [1, 0.1, 0]}
  sc5: {position: [0.5, 0, -sqrt(0.5)]}
  sc6: {position: [-0.5, 0, -sqrt(0.5)], attitude: {pitch: 0.999*pi}}
  sc7: {position: [0, 0.2, 0]}

edges:
  - {craft: sc1, relative_to: sc2, third: sc3}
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

links: {delay: 100 ms, jitter: 20 ms, loss: 30 %}

faults:
  - {kind: dead_link, craft: sc2, peer: sc3, from: 20, until: 24}
  - {kind: blind_sensor, craft: sc5, from: 35, until: 40}
  - {kind: dead_actuator, craft: sc7, from: 50, until: 53}

control:
  law: los_relative_attitude
  anchor: sc4
  turn_forward: true
  max_age: 0.5
  gains: {k_omega: 7, k_alpha: 25, k_beta: 25.1}
