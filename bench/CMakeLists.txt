add_executable(saltus_bench engine.cpp)
target_link_libraries(saltus_bench PRIVATE saltus_process saltus_random)
saltus_compile_settings(saltus_bench)

# The yardstick never changes, and nor does the way it is compiled.
add_executable(saltus_yardstick yardstick.cpp)
target_compile_options(saltus_yardstick PRIVATE -O2)

set_target_properties(saltus_bench saltus_yardstick PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
