saltus_test(released saltus::saltus)
