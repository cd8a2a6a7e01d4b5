# Xing and Parvez, "Alternate forms of relative attitude kinematics and dynamics equations".
# The paper gives the angle and the rates. The axis, inertias, gains and places are ours.
format: 1
name: eo1_landsat7
description: EO-1 acquires the attitude of Landsat 7 (Xing and Parvez).

duration: 600
step: 0.1
control_period: 0.5
record_period: 1

orbit: {semi_major_axis: 6378137 + 705000}

craft:
  landsat7:
    inertia: [3000, 4500, 5000]
    rate: [0, 0, sqrt(3.986004418e14/7083137**3)]
    control: {law: none}
  eo1:
    inertia: [400, 200, 450]
    position: {along_track: -450 km}
    attitude: {rotation_vector: [70/sqrt(14) deg, 140/sqrt(14) deg, 210/sqrt(14) deg]}
    rate:
      - 0.1*sqrt(3.986004418e14/7083137**3)
      - 0.01*sqrt(3.986004418e14/7083137**3)
      - 2*sqrt(3.986004418e14/7083137**3)

edges:
  - {craft: eo1, relative_to: landsat7}

control:
  law: mrp_tracking
  anchor: landsat7
  gains: {k_p: 2, k_d: 0.05}
