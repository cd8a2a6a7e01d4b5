cmake_minimum_required(VERSION 3.10)
project(los_formation_lockstep CXX)

set(CMAKE_CXX_STANDARD 17)
find_package(gazebo 11 REQUIRED)

add_library(los_formation_lockstep SHARED lockstep_plugin.cc)
target_include_directories(los_formation_lockstep SYSTEM PRIVATE ${GAZEBO_INCLUDE_DIRS})
target_link_libraries(los_formation_lockstep ${GAZEBO_LIBRARIES})
