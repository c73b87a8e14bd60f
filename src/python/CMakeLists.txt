if(NOT SALTUS_PYTHON)
  return()
endif()

# pip says which Python to build for. Otherwise it is the one that ./dev has set up, if there is one.
set(own_python ${PROJECT_SOURCE_DIR}/build/venv/bin/python)
if(NOT Python_EXECUTABLE AND EXISTS ${own_python})
  set(Python_EXECUTABLE ${own_python})
endif()
find_package(Python 3.11 COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
if(NOT Python_FOUND)
  message(FATAL_ERROR "The Python package needs Python 3.11 or later, with its headers (on Debian, python3-dev).")
endif()
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_DIR OUTPUT_STRIP_TRAILING_WHITESPACE RESULT_VARIABLE status)
if(NOT status EQUAL 0)
  message(FATAL_ERROR "The Python package needs nanobind: ${Python_EXECUTABLE} -m pip install nanobind")
endif()
find_package(nanobind CONFIG REQUIRED)

set(package ${PROJECT_BINARY_DIR}/python/saltus)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
# For Python 3.12 and later, pip asks for the stable ABI, so that one wheel serves them all.
if(SKBUILD_SABI_COMPONENT)
  set(abi STABLE_ABI)
endif()
nanobind_add_module(saltus_python ${abi} NB_SUPPRESS_WARNINGS ${sources})
target_link_libraries(saltus_python PRIVATE saltus_cli fmt::fmt)
saltus_compile_settings(saltus_python)
# The engine's symbols stay inside, where no other extension's can take their place.
target_link_options(saltus_python PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--as-needed,--exclude-libs,ALL>
  $<$<PLATFORM_ID:Darwin>:LINKER:-exported_symbol,_PyInit__core>)
set_target_properties(saltus_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
# nanobind's own sources are not written to be compiled as one, nor ours to lint.
get_target_property(nanobind saltus_python LINK_LIBRARIES)
list(FILTER nanobind INCLUDE REGEX "^nanobind-static")
set_target_properties(${nanobind} PROPERTIES UNITY_BUILD OFF EXPORT_COMPILE_COMMANDS OFF)

if(SKBUILD)
  install(TARGETS saltus_python LIBRARY DESTINATION saltus)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/examples DESTINATION saltus PATTERN cpp EXCLUDE)
  return()
endif()

# Links to the rest make the build folder's python/ a whole package, for PYTHONPATH.
file(GLOB modules CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/python/saltus/*.*)
file(MAKE_DIRECTORY ${package})
foreach(path ${modules} ${PROJECT_SOURCE_DIR}/examples)
  cmake_path(GET path FILENAME name)
  file(CREATE_LINK ${path} ${package}/${name} SYMBOLIC)
endforeach()
