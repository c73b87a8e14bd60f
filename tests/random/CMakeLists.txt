saltus_test(random saltus_random hwy::hwy Boost::headers Random123::headers)
