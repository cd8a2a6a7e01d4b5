# Grøtli and Gravdahl, "Output attitude tracking of a formation of spacecraft".
# For the paper's disturbance, add --set 'defaults.random_torque={deviation: 1, hold: 0.1}'.
format: 1
name: attitude_observer
description: A leader and a follower track attitudes without gyros (Grøtli and Gravdahl).

duration: 30
step: 0.001
control_period: 0.002  # the observer is stiff: past 4.35 ms it is unstable
record_period: 0.05

defaults:
  inertia: [6, 7, 8]
  max_torque: 20

# The law uses no positions. These only keep the craft apart in a picture.
craft:
  leader:
    attitude: {quaternion_wxyz: [0.5, 0.5, 0.5, 0.5]}
    rate: [0.2, 0.3, -0.2]
    command:
      rate_in_base: [0.1*sin(pi*t/32 + pi/2), 0.1*sin(pi*t/4), 0.1*sin(pi*t/8 + pi/4)]
    control:
      initial_estimate: {quaternion_wxyz: [0.5, -0.5, 0.5, -0.5]}
  follower:
    position: [5, 0, 0]
    attitude: {quaternion_wxyz: [-0.5, 0.5, 0.5, 0.5]}
    rate: [0.3, -0.2, 0.2]
    control:
      initial_estimate: {quaternion_wxyz: [0.5, -0.5, -0.5, 0.5]}

edges:
  - {craft: follower, relative_to: leader}

control:
  law: attitude_observer
  anchor: leader
  initial_z: [5, 6, 4]
  gains: {k_p: 24, k_v: 426, l_p: 144, l_v: 2700, lambda_d: 20, lambda_e: 10}
