saltus_layer(serve COLD USES study NEEDS fmt::fmt nlohmann_json::nlohmann_json Boost::headers Threads::Threads)

file(GLOB page CONFIGURE_DEPENDS page/*)
saltus_embed(serve page_files serve/page_files.hpp ${CMAKE_CURRENT_SOURCE_DIR}/page ${page})
# Beast takes longer to compile than all the rest, and seldom needs to.
set_source_files_properties(http.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(WIN32)
  target_link_libraries(saltus_serve PRIVATE ws2_32 mswsock)
endif()
