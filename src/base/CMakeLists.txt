saltus_layer(base NEEDS fmt::fmt FastFloat::fast_float Iconv::Iconv)
