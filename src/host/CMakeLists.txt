# What is in this folder suits every system, and is built on what is in posix/ or in windows/.
saltus_layer(host FLAT USES base NEEDS fmt::fmt)

if(WIN32)
  include(windows/windows.cmake)
else()
  file(GLOB sources CONFIGURE_DEPENDS posix/*.cpp)
  target_sources(saltus_host PRIVATE ${sources})
endif()
