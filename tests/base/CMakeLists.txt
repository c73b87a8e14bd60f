saltus_test(base saltus_base)
