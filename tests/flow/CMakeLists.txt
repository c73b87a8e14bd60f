saltus_test(flow saltus_flow fmt::fmt)
