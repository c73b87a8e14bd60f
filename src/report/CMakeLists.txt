saltus_layer(report USES experiment fitting NEEDS fmt::fmt nlohmann_json::nlohmann_json)
