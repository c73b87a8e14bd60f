# A user's project. It takes Saltus from SALTUS_SOURCE if that is set, and else an installed copy.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

if(SALTUS_SOURCE)
  add_subdirectory(${SALTUS_SOURCE} saltus EXCLUDE_FROM_ALL)
else()
  find_package(saltus 0.1 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE saltus::saltus)
