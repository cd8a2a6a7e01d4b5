"""An ordinary ROS 2 node in place of one craft's controller."""
