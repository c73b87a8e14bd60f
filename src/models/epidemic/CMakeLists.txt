saltus_layer(epidemic FOLDERS read community run USES experiment input kernel random NEEDS fmt::fmt)
