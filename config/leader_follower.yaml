# Warier, Sinha and Sukumar, "Line-Of-Sight Based Spacecraft Attitude and Position Tracking Control".
# The paper's gains ask for hundreds of g: this tests the mathematics, and is no feasible manoeuvre.
format: 1
name: leader_follower
description: A leader and two followers track attitude and position in orbit (Warier et al.).

duration: 30
step: 0.001
control_period: 0.01
record_period: 0.05
settling_distance: 10 m  # the craft start kilometres out

orbit: {semi_major_axis: 7078.1 km, inclination: 70 deg, mu: 398658.366 km^3/s^2}

defaults:
  mass: 1
  inertia: [2, 3, 5]

# Velocities are the paper's, less the orbit's own.
craft:
  leader:
    velocity: [0, 2541 - sqrt(3.98658366e14/7078100)*sin(pi/9), 6981 - sqrt(3.98658366e14/7078100)*cos(pi/9)]
    attitude: {rotation_vector: [0.99*pi/sqrt(3), 0.99*pi/sqrt(3), 0.99*pi/sqrt(3)]}
    command: {attitude: {roll: t}, position: [0, 0, 0]}
  follower1:
    position:
      - 7078100*(cos(0.001) - 1) + 1000
      - -7078100*sin(0.001)*sin(pi/9)
      - -7078100*sin(0.001)*cos(pi/9) + 1000
    velocity: [0, 2540 - sqrt(3.98658366e14/7078100)*sin(pi/9), 6981 - sqrt(3.98658366e14/7078100)*cos(pi/9)]
    attitude: {yaw: pi}
  follower2:
    position: [0, 0, 11 km]
    velocity: [0, 2592 - sqrt(3.98658366e14/7078100)*sin(pi/9), 7122 - sqrt(3.98658366e14/7078100)*cos(pi/9)]
    control: {gains: {k_attitude: 3.6, k_omega: 7}}

edges:
  - craft: follower1
    relative_to: leader
    third: follower2
    attitude: {pitch: t}
    position: {along_track: -7078.1}  # 0.001 rad behind
  - craft: follower2
    relative_to: leader
    third: follower1
    attitude: {yaw: pi/3 + t}
    position: [0, 0, 10 km]

control:
  law: leader_follower
  anchor: leader
  length_unit: 1 km
  gains: {k_attitude: 4, k_omega: 5, k_position: 3, k_velocity: 4}
