saltus_layer(base NEEDS fmt::fmt Iconv::Iconv)
