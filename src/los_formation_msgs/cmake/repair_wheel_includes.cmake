# Message packages from pip name include folders of the machine that built them, and CMake stops
# on a folder that does not exist. Python's and NumPy's headers are found again anyway.
# With ROS from its own packages, this changes nothing.
function(repair_wheel_includes)
  get_directory_property(targets IMPORTED_TARGETS)
  list(FILTER targets INCLUDE REGEX "__rosidl_generator_py$")
  foreach(target IN LISTS targets)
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
