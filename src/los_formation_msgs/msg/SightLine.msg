# The direction in which a craft sees one target.

# A craft's name, "earth", "star(x,y,z)" or "beacon(x,y,z)".
string target
bool valid
# Unit vector, in the body frame of the craft that sees it.
geometry_msgs/Vector3 direction
