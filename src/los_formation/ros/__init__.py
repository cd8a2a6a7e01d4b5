"""The ROS 2 graph: nodes, topics and the processes that hold them."""
