add_executable(saltus_bench engine.cpp main.cpp yardstick.cpp)
target_link_libraries(saltus_bench PRIVATE saltus_process saltus_random benchmark::benchmark fmt::fmt)
saltus_compile_settings(saltus_bench)
set_target_properties(saltus_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
# The yardstick never changes, and nor does the way it is compiled.
set_source_files_properties(yardstick.cpp PROPERTIES
  COMPILE_OPTIONS -O2 SKIP_UNITY_BUILD_INCLUSION ON)
