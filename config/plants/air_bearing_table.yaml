# Robots under motion capture. Copy this file, and put in your own topics: see docs/testbed.md.
format: 1
safety: {stop_within: 0.2, max_jump: 0.1, max_turn: 20 deg}

defaults:
  pose: {topic: /mocap/$name/pose, type: PoseStamped, smoothing: 0.1}
  wrench: {topic: /$name/cmd_wrench, type: WrenchStamped, frame: body}
