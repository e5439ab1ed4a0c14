SELECT * FROM VALUES
  (1, true, 1Y, 2S, 9007199254740993L, 1.5F, 0.1D, 12.34BD, 12345678901234567890.123456789BD,
    'é, "quoted"', DATE '2020-02-29', TIMESTAMP '2021-03-04 05:06:07.123', X'00FF',
    array(1, NULL), map('k', 1.5D), named_struct('a', array(named_struct('b', 'x')))),
  (2, false, -128Y, -2S, -1L, -0.25F, 1E300D, -0.01BD, -0.000000001BD,
    'back\\slash', DATE '1901-01-01', TIMESTAMP '1960-12-31 23:59:58.5', X'',
    array(), map(), named_struct('a', array())),
  (3, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL)
AS t(id, flag, tiny, small, big, single, wide, price, vast, text, day, time, bytes, list, pairs, nested)
