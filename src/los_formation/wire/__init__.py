"""The graph's messages as bytes, to and from records. Nothing here needs ROS."""
