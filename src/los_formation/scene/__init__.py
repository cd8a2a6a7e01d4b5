"""What viewers show of a formation, for the live visualiser and for bags. It needs no ROS."""
