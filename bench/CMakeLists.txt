# As a user builds a program: at -O2, against the shared library that is installed.
add_executable(saltus_bench engine.cpp)
target_link_libraries(saltus_bench PRIVATE saltus_shared)
saltus_compile_settings(saltus_bench)
target_compile_options(saltus_bench PRIVATE -O2)

# The yardstick never changes, and nor does the way it is compiled.
add_executable(saltus_yardstick yardstick.cpp)
target_compile_options(saltus_yardstick PRIVATE -O2)

set_target_properties(saltus_bench saltus_yardstick PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
