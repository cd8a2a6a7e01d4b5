# Wong, Pan and Kapila, "Output feedback control for spacecraft formation flying with coupled
# translation and attitude dynamics". The paper gives no start and no law for the leader.
format: 1
name: output_feedback_6dof
description: A follower tracks position and attitude with no velocity or rate (Wong et al.).

duration: 20
step: 0.001
control_period: 0.01
record_period: 0.05

orbit: {semi_major_axis: 4.2223e7, eccentricity: 0.01, mu: 5.974e24*6.673e-11}
environment: {gravity_gradient: true, attitude_dependent_gravity: true}

defaults:
  mass: 410

craft:
  leader:
    inertia: [17, 20, 18]
    rate: [0, 0, sqrt(5.974e24*6.673e-11*1.01/(4.2223e7*0.99)**3)]  # the vertical's, at perigee
    control: {law: ideal_nadir}
  follower:
    inertia: [7, 20, 18]
    # The paper's error of (25, -15, 15) m in the follower's axes.
    position: [-26.973499506625128, 10.751001062249735, -15.226499943375018]
    attitude: {quaternion_xyzw: [0.6, -0.3, 0.4, 0.6245]}
    rate: [0.5, -0.3, 0.2]

edges:
  - craft: follower
    relative_to: leader
    attitude:
      quaternion_xyzw: [sqrt(0.84)*cos(1e-4*t), 0.8*sin(1e-4*t), sqrt(0.2)*sin(1e-4*t), 0.4]
    position:
      - 25*(1 - exp(-0.2*t**3))*sin(5e-5*t)
      - 25*(1 - exp(-0.2*t**3))*cos(5e-5*t)
      - -25*(1 - exp(-0.2*t**3))*sin(5e-5*t)

control:
  law: output_feedback_6dof
  anchor: leader
  gains: {k: 60, k_0: 1, k_1: 1}
