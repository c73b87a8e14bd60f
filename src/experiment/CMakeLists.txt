saltus_layer(experiment USES host kernel random stats input NEEDS fmt::fmt Threads::Threads)
target_compile_definitions(saltus_experiment PRIVATE SALTUS_VERSION="${PROJECT_VERSION}")

# What is done for each replication is a unit of its own. The rest is not worth optimising fully.
set_target_properties(saltus_experiment PROPERTIES UNITY_BUILD_MODE GROUP)
file(GLOB_RECURSE sources *.cpp)
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP cold)
file(GLOB sources replication/*.cpp sampling/*.cpp)
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP sampling)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/saltus_experiment.dir/Unity/unity_cold_cxx.cxx
  PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
