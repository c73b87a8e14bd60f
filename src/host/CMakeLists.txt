saltus_layer(host USES base NEEDS fmt::fmt)
