# A vector in inertial axes, with its first and second derivatives in time.

geometry_msgs/Vector3 value
geometry_msgs/Vector3 rate
geometry_msgs/Vector3 acceleration
