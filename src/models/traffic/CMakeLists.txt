saltus_layer(traffic FOLDERS read run USES experiment input kernel stats NEEDS fmt::fmt)
