# The law is from Warier, Sinha and Sukumar, "Line-Of-Sight Based Spacecraft Attitude and Position
# Tracking Control". The paper has no example of it; this one is ours.
format: 1
name: los_consensus
description: Five craft on a tree come to rest at a common attitude (Warier et al.).

duration: 30
step: 0.01
control_period: 0.02
record_period: 0.1

defaults:
  inertia: [2, 3, 5]

craft:
  sc1: {position: [0, 0, 0]}
  sc2: {position: [1, 0, 0], attitude: {rotation_vector: [2, 0, 0]}}
  sc3: {position: [1, 1, 0], attitude: {rotation_vector: [0, 1.5, 0]}}
  sc4: {position: [1, 0, 1], attitude: {rotation_vector: [0, 0, -1]}}
  sc5: {position: [2, 1, 1], attitude: {rotation_vector: [1, 1, 1]}}

edges:
  - {craft: sc1, relative_to: sc2, third: sc3}
  - {craft: sc2, relative_to: sc3, third: sc1}
  - {craft: sc2, relative_to: sc4, third: sc1}
  - {craft: sc4, relative_to: sc5, third: sc2}

control:
  law: los_consensus
  gains: {k_omega: 5}
