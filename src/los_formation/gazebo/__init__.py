"""What Gazebo needs, made from a scenario. Nothing here needs Gazebo or ROS."""
