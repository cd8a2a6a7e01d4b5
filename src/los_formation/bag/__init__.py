"""rosbag2 bags in MCAP, written without ROS. Only `storage` needs rosbags."""
