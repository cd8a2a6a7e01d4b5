# Wu, "Spacecraft Relative Attitude Formation Tracking on SO(3) Based on Line-of-Sight Measurements".
# The thesis gives no initial state and no duration; these are ours.
format: 1
name: two_star
description: One craft tracks an attitude from two stars (Wu, chapter 3).

duration: 20
step: 0.01
control_period: 0.01
record_period: 0.05

craft:
  sc1:
    inertia: [3, 2, 1]
    attitude: {pitch: 0.9*pi}
    command:
      attitude: {roll: cos(t), pitch: 0.1, yaw: sin(0.5*t)}

control:
  law: two_star
  stars: [[1, 0, 0], [cos(60 deg), sin(60 deg), 0]]
  gains: {k_omega: 3.13, k_stars: [5, 5.1]}
