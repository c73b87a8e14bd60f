saltus_test(epidemic saltus_epidemic fmt::fmt)
