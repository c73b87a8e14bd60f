saltus_layer(study COLD USES report models NEEDS fmt::fmt)
