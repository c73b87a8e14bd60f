saltus_layer(report COLD USES experiment fitting NEEDS fmt::fmt nlohmann_json::nlohmann_json)

set(stylesheet_file ${CMAKE_CURRENT_SOURCE_DIR}/html/report.css)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${stylesheet_file})
file(READ ${stylesheet_file} stylesheet)
file(CONFIGURE OUTPUT stylesheet.cpp @ONLY CONTENT [[
#include <string_view>

namespace saltus::report::html {
constexpr const char* stylesheet_bytes = R"css(@stylesheet@)css";
std::string_view stylesheet_text() { return stylesheet_bytes; }
}
]])
target_sources(saltus_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/stylesheet.cpp)
