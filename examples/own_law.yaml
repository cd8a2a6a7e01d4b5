# los-formation run examples/own_law.yaml --plugin examples/own_law.py
format: 1
name: own_law
description: Three craft fly the law in own_law.py.

duration: 10
step: 0.01
control_period: 0.02

defaults:
  inertia: [3, 2, 1.5]

craft:
  hub: {position: [0, 0, 0]}
  left: {position: [10, 5, 0], attitude: {roll: 60 deg}}
  right: {position: [10, -5, 2], attitude: {pitch: -45 deg, yaw: 90 deg}}

edges:
  - {craft: left, relative_to: hub, third: right}
  - {craft: right, relative_to: hub, third: left, attitude: {yaw: 0.3*sin(0.5*t)}}

control:
  law: sight_line_spring
  gains: {k_line: 12, k_normal: 13}
