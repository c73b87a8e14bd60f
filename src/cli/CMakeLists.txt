saltus_layer(cli COLD USES study NEEDS fmt::fmt CLI11::CLI11)

set(examples ${PROJECT_SOURCE_DIR}/examples)
file(GLOB models CONFIGURE_DEPENDS ${examples}/*.yaml)
file(GLOB_RECURSE data CONFIGURE_DEPENDS
  ${examples}/*.csv ${examples}/*.dat ${examples}/*.bench ${examples}/*.tntp)
set(embedded ${CMAKE_CURRENT_SOURCE_DIR}/starter.yaml ${models} ${data})
add_custom_command(OUTPUT embedded.cpp
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=embedded.cpp -DFOLDER=${examples} "-DFILES=${embedded}"
          -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  DEPENDS embed.cmake ${embedded} VERBATIM)
target_sources(saltus_cli PRIVATE embedded.cpp)
set_source_files_properties(embedded.cpp PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)

add_executable(saltus_command main.cpp)
target_link_libraries(saltus_command PRIVATE saltus_cli)
saltus_compile_settings(saltus_command)
# Loading a library that is not used costs time at every start.
target_link_options(saltus_command PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--as-needed>)
set_target_properties(saltus_command PROPERTIES
  OUTPUT_NAME saltus RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
