saltus_layer(flow USES modelling queueing theory NEEDS fmt::fmt)

# Each method is a unit of its own, so that the compiler's budget for inlining goes to it. What is
# done once for a model, or only when it is watched, is not worth optimising fully.
set_target_properties(saltus_flow PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(folder events metrics recurrence)
  file(GLOB_RECURSE sources ${folder}/*.cpp)
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${folder})
endforeach()
file(GLOB_RECURSE sources analysis/*.cpp observe/*.cpp plan/*.cpp read/*.cpp)
set_source_files_properties(${sources} model.cpp PROPERTIES UNITY_GROUP cold)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/saltus_flow.dir/Unity/unity_cold_cxx.cxx
  PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)

# Its run loop inlines all that it can see, which must be the common path and no more.
set_source_files_properties(events/engine.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# Packing neighbouring stores into vectors only lengthens it.
set_source_files_properties(events/engine.cpp PROPERTIES COMPILE_OPTIONS -fno-tree-slp-vectorize)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/saltus_flow.dir/Unity/unity_recurrence_cxx.cxx
  PROPERTIES COMPILE_OPTIONS -fno-tree-slp-vectorize)
