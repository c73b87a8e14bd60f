# What the product is built on. Each is taken from the system if it is there, and downloaded if not.
include(${CMAKE_CURRENT_LIST_DIR}/fetch.cmake)

find_package(Threads REQUIRED)
find_package(Iconv REQUIRED)

find_package(fmt 9 QUIET)
saltus_fall_back(fmt fmt::fmt https://github.com/fmtlib/fmt/archive/9.1.0.tar.gz)

find_package(FastFloat QUIET)
saltus_fall_back(FastFloat FastFloat::fast_float
  https://github.com/fastfloat/fast_float/archive/v3.9.0.tar.gz HEADERS include)

find_package(hwy QUIET)
saltus_fall_back(hwy hwy::hwy https://github.com/google/highway/archive/1.0.3.tar.gz BUILT_AS hwy
  OPTIONS HWY_ENABLE_CONTRIB=OFF HWY_ENABLE_EXAMPLES=OFF HWY_ENABLE_INSTALL=OFF HWY_ENABLE_TESTS=OFF)

find_package(yaml-cpp QUIET)
if(TARGET yaml-cpp::yaml-cpp AND NOT TARGET yaml-cpp)  # Its name since 0.8.
  add_library(yaml-cpp ALIAS yaml-cpp::yaml-cpp)
endif()
saltus_fall_back(yaml-cpp yaml-cpp https://github.com/jbeder/yaml-cpp/archive/yaml-cpp-0.7.0.tar.gz
  OPTIONS YAML_CPP_BUILD_CONTRIB=OFF YAML_CPP_BUILD_TESTS=OFF YAML_CPP_BUILD_TOOLS=OFF)

find_package(nlohmann_json 3.11 QUIET)
saltus_fall_back(nlohmann_json nlohmann_json::nlohmann_json
  https://github.com/nlohmann/json/archive/v3.11.2.tar.gz HEADERS include)

find_package(CLI11 2.1 QUIET)
saltus_fall_back(CLI11 CLI11::CLI11 https://github.com/CLIUtils/CLI11/archive/v2.1.2.tar.gz HEADERS include)

# Only its headers: Math, and Beast for HTTP.
find_package(Boost 1.74 CONFIG QUIET)
saltus_fall_back(Boost Boost::headers
  https://archives.boost.io/release/1.81.0/source/boost_1_81_0.tar.bz2 HEADERS .)

find_package(Eigen3 CONFIG QUIET)
saltus_fall_back(Eigen3 Eigen3::Eigen
  https://gitlab.com/libeigen/eigen/-/archive/3.4.0/eigen-3.4.0.tar.gz HEADERS .)

find_package(pugixml 1.11 QUIET)
saltus_fall_back(pugixml pugixml::pugixml https://github.com/zeux/pugixml/archive/v1.13.tar.gz)

# libzip's own build needs an installed zlib too, so a fall-back would not help.
find_package(ZLIB REQUIRED)

# Debian's CMake package for libzip fails unless its command-line tools are installed too.
find_library(LIBZIP_LIBRARY zip)
find_path(LIBZIP_INCLUDE_DIR zip.h)
if(LIBZIP_LIBRARY AND LIBZIP_INCLUDE_DIR AND NOT TARGET libzip::zip)
  add_library(libzip::zip UNKNOWN IMPORTED)
  set_target_properties(libzip::zip PROPERTIES
    IMPORTED_LOCATION ${LIBZIP_LIBRARY} INTERFACE_INCLUDE_DIRECTORIES ${LIBZIP_INCLUDE_DIR})
endif()
if(NOT TARGET libzip::zip)
  enable_language(C)
endif()
saltus_fall_back(libzip libzip::zip https://github.com/nih-at/libzip/archive/v1.7.3.tar.gz BUILT_AS zip
  OPTIONS BUILD_DOC=OFF BUILD_EXAMPLES=OFF BUILD_REGRESS=OFF BUILD_TOOLS=OFF LIBZIP_DO_INSTALL=OFF
          ENABLE_BZIP2=OFF ENABLE_LZMA=OFF ENABLE_COMMONCRYPTO=OFF ENABLE_GNUTLS=OFF ENABLE_MBEDTLS=OFF
          ENABLE_OPENSSL=OFF)
