set(here ${CMAKE_CURRENT_LIST_DIR})
file(GLOB sources CONFIGURE_DEPENDS ${here}/*.cpp)
list(REMOVE_ITEM sources ${here}/encoding.cpp ${here}/mingw.cpp)  # The first is compiled with base.
target_sources(saltus_host PRIVATE ${sources})
target_compile_definitions(saltus_host PUBLIC _WIN32_WINNT=0x0A00 NOMINMAX WIN32_LEAN_AND_MEAN)
target_link_libraries(saltus_host PRIVATE bcrypt shell32)

if(NOT MINGW OR NOT CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  return()
endif()
# mingw.cpp says why each of these functions is wrapped.
set(wrapped pthread_create __cxa_thread_atexit pow)
if(CMAKE_CXX_COMPILER_VERSION VERSION_LESS 12.3)
  list(APPEND wrapped _ZNKSt7codecvtIwciE5do_inERiPKcS3_RS3_PwS5_RS5_)
endif()
list(TRANSFORM wrapped PREPEND LINKER:--wrap=)
target_sources(saltus_host PRIVATE ${here}/mingw.cpp)
set_source_files_properties(${here}/mingw.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# A program then needs none of MinGW's own DLLs.
target_link_options(saltus_host INTERFACE -static ${wrapped} LINKER:--undefined=__wrap_pthread_create)
