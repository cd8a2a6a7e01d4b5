# Body to base.
geometry_msgs/Quaternion attitude
# rad/s relative to the base, in the commanded body axes
geometry_msgs/Vector3 rate
# rad/s^2, the derivative of rate
geometry_msgs/Vector3 acceleration
