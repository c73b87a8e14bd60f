saltus_layer(animation COLD USES report modelling NEEDS fmt::fmt)

file(GLOB_RECURSE assets CONFIGURE_DEPENDS *.js *.css)
add_custom_command(OUTPUT assets.cpp
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=assets.cpp -DFOLDER=${CMAKE_CURRENT_SOURCE_DIR}
          -P ${CMAKE_CURRENT_SOURCE_DIR}/join.cmake
  DEPENDS join.cmake ${assets} VERBATIM)
target_sources(saltus_animation PRIVATE assets.cpp)
set_source_files_properties(assets.cpp PROPERTIES
  COMPILE_OPTIONS -Wno-overlength-strings SKIP_UNITY_BUILD_INCLUSION ON)
