saltus_layer(input USES expression NEEDS fmt::fmt yaml-cpp libzip::zip pugixml::pugixml ZLIB::ZLIB)
