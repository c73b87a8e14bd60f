saltus_test(kernel saltus_kernel)
