cmake_minimum_required(VERSION 3.20)
project(los_formation)

# colcon does not look for packages inside a package, so this one builds the messages. It must
# come before any find_package here, or the two packages' ament state would mix.
add_subdirectory(src/los_formation_msgs)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)

ament_python_install_package(${PROJECT_NAME} PACKAGE_DIR src/los_formation)
install(DIRECTORY config DESTINATION "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}/_data")
# Bags embed the message definitions.
install(DIRECTORY src/los_formation_msgs/msg src/los_formation_msgs/cmake
  DESTINATION "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}/_data/src/los_formation_msgs"
)
install(DIRECTORY config gazebo launch DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)
install(PROGRAMS scripts/los-formation scripts/nodes DESTINATION lib/${PROJECT_NAME})
install(PROGRAMS scripts/los-formation DESTINATION bin)

ament_package()
