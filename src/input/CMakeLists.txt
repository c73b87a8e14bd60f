saltus_layer(input USES kernel random NEEDS fmt::fmt yaml-cpp libzip::zip pugixml::pugixml Iconv::Iconv)
