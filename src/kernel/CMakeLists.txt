saltus_layer(kernel USES host NEEDS fmt::fmt)
