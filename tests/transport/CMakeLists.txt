gslg_test(composite composite.c oracle.c USES test_support)
