# Message packages from pip name include folders of the machine that built them, and CMake stops
# on a folder that does not exist. Python's and NumPy's headers are found again anyway.
# With ROS from its own packages, this changes nothing.
function(repair_wheel_includes)
  foreach(package IN LISTS ARGN)
    set(target ${package}::${package}__rosidl_generator_py)
    if(NOT TARGET ${target})
      continue()
    endif()
    get_target_property(folders ${target} INTERFACE_INCLUDE_DIRECTORIES)
    set(kept "")
    foreach(folder IN LISTS folders)
      if(folder AND (EXISTS "${folder}" OR folder MATCHES "\\$<"))
        list(APPEND kept "${folder}")
      endif()
    endforeach()
    set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${kept}")
  endforeach()
endfunction()
