# What a controller decided at one sample, for the craft's followers and for the run's record.

std_msgs/Header header
# N and N m, body frame, within the craft's limits
geometry_msgs/Wrench wrench
# What the law tells its followers.
float64[] payload
# The law's own state, such as an integral or an estimate.
float64[] state
# For each neighbour, in the order of Observation.neighbours: the law could use that edge.
bool[] edge_used
