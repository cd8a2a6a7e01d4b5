# All that one craft is told at one sample.

std_msgs/Header header
Setpoint own
# One for each neighbour, in the order of Observation.neighbours.
Setpoint[] edges
# The inertial rate that the edge commands imply for this craft: rad/s and rad/s^2, body frame.
geometry_msgs/Vector3 formation_rate
geometry_msgs/Vector3 formation_acceleration
