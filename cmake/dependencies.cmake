# What the product is built on. Each is taken from the system if it is there, and downloaded if not.
# A library that is added here needs its licence in licenses/.
include(${CMAKE_CURRENT_LIST_DIR}/fetch.cmake)

find_package(Threads REQUIRED)
if(NOT WIN32)
  find_package(Iconv REQUIRED)
endif()

find_package(fmt 9 QUIET)
saltus_fall_back(fmt fmt::fmt https://github.com/fmtlib/fmt/archive/12.2.0.tar.gz
  OPTIONS FMT_INSTALL=OFF FMT_MODULE=OFF)

find_package(FastFloat QUIET)
saltus_fall_back(FastFloat FastFloat::fast_float
  https://github.com/fastfloat/fast_float/archive/v8.1.0.tar.gz HEADERS include)

find_package(hwy QUIET)
saltus_fall_back(hwy hwy::hwy https://github.com/google/highway/archive/1.2.0.tar.gz BUILT_AS hwy
  OPTIONS HWY_ENABLE_CONTRIB=OFF HWY_ENABLE_EXAMPLES=OFF HWY_ENABLE_TESTS=OFF)

find_package(yaml-cpp QUIET)
if(TARGET yaml-cpp::yaml-cpp AND NOT TARGET yaml-cpp)  # Its name since 0.8.
  add_library(yaml-cpp ALIAS yaml-cpp::yaml-cpp)
endif()
# It uses uint16_t without the header, which GCC 15 no longer brings in by the way.
saltus_fall_back(yaml-cpp yaml-cpp https://github.com/jbeder/yaml-cpp/archive/0.8.0.tar.gz
  OPTIONS YAML_CPP_BUILD_CONTRIB=OFF YAML_CPP_BUILD_TESTS=OFF YAML_CPP_BUILD_TOOLS=OFF
          YAML_CPP_FORMAT_SOURCE=OFF
  FLAGS "SHELL:-include cstdint")

find_package(nlohmann_json 3.11 QUIET)
saltus_fall_back(nlohmann_json nlohmann_json::nlohmann_json
  https://github.com/nlohmann/json/archive/v3.11.3.tar.gz HEADERS include)

find_package(CLI11 2.1 QUIET)
saltus_fall_back(CLI11 CLI11::CLI11 https://github.com/CLIUtils/CLI11/archive/v2.6.1.tar.gz HEADERS include)

# Only its headers: Math, and Beast for HTTP.
find_package(Boost 1.74 CONFIG QUIET)
saltus_fall_back(Boost Boost::headers
  https://archives.boost.io/release/1.90.0/source/boost_1_90_0.tar.bz2 HEADERS .)

find_package(pugixml 1.11 QUIET)
saltus_fall_back(pugixml pugixml::pugixml https://github.com/zeux/pugixml/archive/v1.14.tar.gz)

find_package(ZLIB QUIET)

# Debian's CMake package for libzip fails unless its command-line tools are installed too.
find_library(LIBZIP_LIBRARY zip)
find_path(LIBZIP_INCLUDE_DIR zip.h)
if(LIBZIP_LIBRARY AND LIBZIP_INCLUDE_DIR AND NOT TARGET libzip::zip)
  add_library(libzip::zip UNKNOWN IMPORTED)
  set_target_properties(libzip::zip PROPERTIES
    IMPORTED_LOCATION ${LIBZIP_LIBRARY} INTERFACE_INCLUDE_DIRECTORIES ${LIBZIP_INCLUDE_DIR})
endif()
if(NOT TARGET libzip::zip OR NOT TARGET ZLIB::ZLIB)
  enable_language(C)
endif()
# zlib's own build renames a header among its sources, and does not define the target that libzip needs.
saltus_fall_back(ZLIB ZLIB::ZLIB https://github.com/madler/zlib/archive/v1.3.1.tar.gz
  C_FILES *.c FLAGS -DHAVE_UNISTD_H)
saltus_fall_back(libzip libzip::zip https://github.com/nih-at/libzip/archive/v1.7.3.tar.gz BUILT_AS zip
  OPTIONS BUILD_DOC=OFF BUILD_EXAMPLES=OFF BUILD_REGRESS=OFF BUILD_TOOLS=OFF LIBZIP_DO_INSTALL=OFF
          ENABLE_BZIP2=OFF ENABLE_LZMA=OFF ENABLE_COMMONCRYPTO=OFF ENABLE_GNUTLS=OFF ENABLE_MBEDTLS=OFF
          ENABLE_OPENSSL=OFF ENABLE_WINDOWS_CRYPTO=OFF ENABLE_ZSTD=OFF CMAKE_DISABLE_FIND_PACKAGE_ZLIB=OFF)
