include("${CMAKE_CURRENT_LIST_DIR}/saltus-targets.cmake")
