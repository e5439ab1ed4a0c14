SET spark.sql.session.timeZone=UTC
CREATE OR REPLACE TEMP VIEW t AS SELECT * FROM VALUES (1, 'a', 10, 1.5D, 1.25, DATE '2020-01-31', true), (2, 'a', NULL, -0.0D, -2.50, DATE '2020-02-29', false), (3, 'b', 30, double('NaN'), NULL, NULL, NULL), (4, NULL, 10, NULL, 99.99, DATE '2021-12-31', true), (5, 'b', -7, 0.0D, 0.01, DATE '1969-12-31', false), (6, 'c', 30, 1e20, 5.00, DATE '2020-02-01', true) AS v(id, k, n, x, m, d, b)
CREATE OR REPLACE TEMP VIEW u AS SELECT * FROM VALUES ('a', 1), ('a', 2), ('c', NULL), (NULL, 4), ('z', 30) AS v(k, w)
CREATE OR REPLACE TEMP VIEW s AS SELECT * FROM VALUES (' Ab,cd é '), (''), (NULL), ('12.50'), ('x1y22') AS v(v)
CREATE OR REPLACE TEMP VIEW a AS SELECT * FROM VALUES (1, array(3, NULL, 1, 3), map('p', 1, 'q', NULL), named_struct('f', 1, 'g', 'one')), (2, array(), map(), NULL), (3, NULL, NULL, named_struct('f', NULL, 'g', 'three')) AS v(id, l, m, r)
