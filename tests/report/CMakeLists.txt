saltus_test(report saltus_report)
