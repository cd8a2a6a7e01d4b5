# All that a controller may use at one sample. Answer with a wrench that has the same stamp.

std_msgs/Header header
Measurement measurement
Command command
# The leader, if there is one, comes first.
Neighbour[] neighbours
