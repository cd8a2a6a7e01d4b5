# Craft on one orbit are collinear, so no third craft helps. The Earth is always off their line.
format: 1
name: string_of_pearls
description: Six craft along one low orbit align, with the Earth as third direction.

duration: 600
step: 0.1
control_period: 0.5
record_period: 1

orbit: {semi_major_axis: 6928 km, inclination: 97.6 deg}
environment: {j2: true, gravity_gradient: true}

defaults:
  mass: 50
  inertia: [2.4, 2.1, 1.6]
  max_torque: 20 mN m

craft:
  pearl1: {position: {along_track: 0}}
  pearl2: {position: {along_track: -2 km}, attitude: {yaw: 120 deg}}
  pearl3: {position: {along_track: -4 km}, attitude: {roll: -75 deg}}
  pearl4: {position: {along_track: -6 km}, attitude: {pitch: 60 deg, yaw: 30 deg}}
  pearl5: {position: {along_track: -8 km}, rate: [1 deg/s, 0, -2 deg/s]}
  pearl6: {position: {along_track: -10 km}, attitude: {roll: 150 deg}}

# Each looks 10 degrees farther to the side than the one ahead, as for a wide swath.
edges:
  - {craft: pearl2, relative_to: pearl1, third: earth, attitude: &fan {roll: 10 deg}}
  - {craft: pearl3, relative_to: pearl2, third: earth, attitude: *fan}
  - {craft: pearl4, relative_to: pearl3, third: earth, attitude: *fan}
  - {craft: pearl5, relative_to: pearl4, third: earth, attitude: *fan}
  - {craft: pearl6, relative_to: pearl5, third: earth, attitude: *fan}

control:
  law: los_relative_attitude
  gains: {k_omega: 0.4, k_alpha: 0.04, k_beta: 0.042}
