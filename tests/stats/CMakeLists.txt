saltus_test(stats saltus_stats saltus_random)
