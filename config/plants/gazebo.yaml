# Gazebo Harmonic and later, through ros_gz_bridge. launch/gazebo.launch.py starts all of it.
format: 1
simulator: gazebo
clock: stamps
arm: auto
safety: {stop_within: 5, max_jump: 100, max_turn: 180 deg}

defaults:
  pose: {topic: /model/$name/odometry, type: Odometry, twist: body}
  wrench: {topic: /world/formation/wrench, type: EntityWrench, frame: world, depth: 1000}
