# Wu, "Spacecraft Relative Attitude Formation Tracking on SO(3) Based on Line-of-Sight Measurements".
# The thesis does not give k_integral or c; these are ours.
format: 1
name: pendulum_pid
description: PID removes a pendulum's constant disturbance (Wu, chapter 2).

duration: 20
step: 0.001
control_period: 0.002
record_period: 0.05

craft:
  bob:
    mass: 1
    pendulum: {length: 0.2, gravity: 9.81, disturbance: [7, 1, -3]}
    command:
      direction: [cos(0.5*t)*cos(2*t), cos(0.5*t)*sin(2*t), sin(0.5*t)]

control:
  law: sphere_pointing
  gains: {k_q: 10, k_omega: 10.1, k_integral: 10, c: 1}
