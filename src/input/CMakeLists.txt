saltus_layer(input USES random NEEDS fmt::fmt yaml-cpp libzip::zip pugixml::pugixml Iconv::Iconv)
