saltus_layer(kernel NEEDS fmt::fmt)
