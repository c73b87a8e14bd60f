saltus_layer(cli COLD USES serve NEEDS fmt::fmt CLI11::CLI11)

set(examples ${PROJECT_SOURCE_DIR}/examples)
file(GLOB models CONFIGURE_DEPENDS ${examples}/*.yaml)
file(GLOB_RECURSE data CONFIGURE_DEPENDS
  ${examples}/*.csv ${examples}/*.dat ${examples}/*.bench ${examples}/*.tntp)
saltus_embed(cli embedded_files cli/examples.hpp ${examples}
  ${CMAKE_CURRENT_SOURCE_DIR}/starter.yaml ${models} ${data})

add_executable(saltus_command main.cpp)
target_link_libraries(saltus_command PRIVATE saltus_cli)
saltus_compile_settings(saltus_command)
# Loading a library that is not used costs time at every start.
target_link_options(saltus_command PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--as-needed>)
set_target_properties(saltus_command PROPERTIES
  OUTPUT_NAME saltus RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(WIN32)
  target_sources(saltus_command PRIVATE ../host/windows/saltus.$<IF:$<BOOL:${MINGW}>,rc,manifest>)
  # Each thread gets as much stack as on Linux.
  target_link_options(saltus_command PRIVATE $<IF:$<BOOL:${MINGW}>,LINKER:--stack=8388608,/STACK:8388608>)
endif()
