# What one craft's sensors read at one sample. What no law needs is not valid.

# The stamp is the sample's time since the start of the run.
std_msgs/Header header
# When the sight lines and relative states were read. A slow sensor holds its last reading.
builtin_interfaces/Time sight_stamp
SightLine[] sight_lines
RelativeState[] relative_states

bool rate_valid
# rad/s, body frame
geometry_msgs/Vector3 rate
bool attitude_valid
# Body to inertial. Its sign is continuous in time.
geometry_msgs/Quaternion attitude
bool position_valid
# m, inertial; from the Earth's centre if there is an orbit
geometry_msgs/Vector3 position
bool velocity_valid
# m/s, inertial
geometry_msgs/Vector3 velocity

# For each neighbour, in the order of Observation.neighbours: its radio can be heard from here.
# Empty means that all can.
bool[] in_range
