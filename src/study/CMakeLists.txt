saltus_layer(study COLD USES report animation models NEEDS fmt::fmt)
