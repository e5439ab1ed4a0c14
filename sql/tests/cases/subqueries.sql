-- Expressions over an aggregate of no rows.
SELECT id, (SELECT count(*) IS NULL FROM u WHERE u.k = t.k) a, (SELECT count(w) IS NOT NULL FROM u WHERE u.k = t.k) b FROM t
-- => [["id: int", "a: boolean", "b: boolean"], ["1", "false", "true"], ["2", "false", "true"], ["3", "false", "true"], ["4", "false", "true"], ["5", "false", "true"], ["6", "false", "true"]]
SELECT id, (SELECT max(w) IS NULL FROM u WHERE u.k = t.k) a, (SELECT coalesce(sum(w), 7) + count(*) FROM u WHERE t.k = u.k) b FROM t
-- => [["id: int", "a: boolean", "b: bigint"], ["1", "false", "5"], ["2", "false", "5"], ["3", "true", "7"], ["4", "true", "7"], ["5", "true", "7"], ["6", "true", "8"]]
SELECT id, (SELECT CASE WHEN count(*) = 0 THEN 'none' ELSE 'some' END FROM u WHERE u.k = t.k) a FROM t
-- => [["id: int", "a: string"], ["1", "some"], ["2", "some"], ["3", "none"], ["4", "none"], ["5", "none"], ["6", "some"]]
SELECT id, (SELECT count(DISTINCT w) FROM u WHERE u.k = t.k) a, (SELECT count_if(w > 1) FROM u WHERE u.k = t.k) b FROM t
-- => [["id: int", "a: bigint", "b: bigint"], ["1", "2", "1"], ["2", "2", "1"], ["3", "0", "0"], ["4", "0", "0"], ["5", "0", "0"], ["6", "0", "0"]]
SELECT id, (SELECT size(collect_list(w)) FROM u WHERE u.k = t.k) a, (SELECT approx_count_distinct(w) FROM u WHERE u.k = t.k) b FROM t
-- => [["id: int", "a: int", "b: bigint"], ["1", "2", "2"], ["2", "2", "2"], ["3", "0", "0"], ["4", "0", "0"], ["5", "0", "0"], ["6", "0", "0"]]
SELECT id FROM t WHERE (SELECT count(*) FROM u WHERE u.k = t.k) = 0
-- => [["id: int"], ["3"], ["4"], ["5"]]
SELECT id FROM t WHERE (SELECT sum(w) IS NULL FROM u WHERE u.k = t.k)
-- => [["id: int"], ["3"], ["4"], ["5"], ["6"]]
SELECT id FROM t WHERE (SELECT count(*) FROM u WHERE u.w + 1 = t.id - 1 AND u.k = t.k) < 1 OR id = 1
-- => [["id: int"], ["1"], ["2"], ["3"], ["4"], ["5"], ["6"]]
SELECT id, (SELECT count(*) FROM u WHERE u.k = t.k HAVING count(*) = 0) a FROM t
-- => [["id: int", "a: bigint"], ["1", null], ["2", null], ["3", "0"], ["4", "0"], ["5", "0"], ["6", null]]
SELECT id, (SELECT count(*) FROM u WHERE u.k = t.k HAVING count(*) > 1) a FROM t
-- => [["id: int", "a: bigint"], ["1", "2"], ["2", "2"], ["3", null], ["4", null], ["5", null], ["6", null]]
SELECT id, (SELECT count(*) FROM u WHERE u.k = t.k GROUP BY u.k) a FROM t
-- => [["id: int", "a: bigint"], ["1", "2"], ["2", "2"], ["3", null], ["4", null], ["5", null], ["6", "1"]]
SELECT id, (SELECT c + 1 FROM (SELECT count(*) c FROM u WHERE u.k = t.k)) a FROM t
-- => [["id: int", "a: bigint"], ["1", "3"], ["2", "3"], ["3", "1"], ["4", "1"], ["5", "1"], ["6", "2"]]
SELECT id, (SELECT c FROM (SELECT count(*) c FROM u WHERE u.k = t.k) WHERE c = 0) a FROM t
-- => [["id: int", "a: bigint"], ["1", null], ["2", null], ["3", "0"], ["4", "0"], ["5", "0"], ["6", null]]
SELECT id, (SELECT count(c) FROM (SELECT max(w) c FROM u WHERE u.k = t.k)) a FROM t
-- => [["id: int", "a: bigint"], ["1", "1"], ["2", "1"], ["3", "0"], ["4", "0"], ["5", "0"], ["6", "0"]]
SELECT id, (SELECT count(*) FROM u WHERE u.k = t.k AND false) a FROM t
-- => [["id: int", "a: bigint"], ["1", "0"], ["2", "0"], ["3", "0"], ["4", "0"], ["5", "0"], ["6", "0"]]
SELECT id, (SELECT count(*) FROM u WHERE u.k = t.k AND t.id > 1) a FROM t
-- => [["id: int", "a: bigint"], ["1", "0"], ["2", "2"], ["3", "0"], ["4", "0"], ["5", "0"], ["6", "1"]]
SELECT id, (SELECT count(*) FROM u JOIN a ON a.id = u.w WHERE u.k = t.k AND a.id = t.id) a FROM t
-- => [["id: int", "a: bigint"], ["1", "1"], ["2", "1"], ["3", "0"], ["4", "0"], ["5", "0"], ["6", "0"]]
SELECT id, c, e FROM t, LATERAL (SELECT count(*) c, count(*) IS NULL e FROM u WHERE u.k = t.k)
-- => [["id: int", "c: bigint", "e: boolean"], ["2", "2", "false"], ["1", "2", "false"], ["5", "0", "false"], ["3", "0", "false"], ["6", "1", "false"], ["4", "0", "false"]]
SELECT id, c FROM t, LATERAL (SELECT count(*) c FROM u WHERE u.k = t.k HAVING c = 0)
-- => [["id: int", "c: bigint"], ["5", "0"], ["3", "0"], ["4", "0"]]
SELECT id, c FROM t LEFT JOIN LATERAL (SELECT count(*) + 1 c FROM u WHERE u.k = t.k) ON c = 1
-- => [["id: int", "c: bigint"], ["1", null], ["2", null], ["3", "1"], ["4", "1"], ["5", "1"], ["6", null]]
SELECT id, c FROM t, LATERAL (SELECT count(*) c FROM u WHERE u.k = t.k GROUP BY u.k)
-- => [["id: int", "c: bigint"], ["1", "2"], ["2", "2"], ["6", "1"]]
SELECT id, c, n2 FROM t, LATERAL (SELECT c, count(*) n2 FROM (SELECT count(*) c FROM u WHERE u.k = t.k) GROUP BY c)
-- => [["id: int", "c: bigint", "n2: bigint"], ["2", "2", "1"], ["1", "2", "1"], ["5", "0", "1"], ["3", "0", "1"], ["6", "1", "1"], ["4", "0", "1"]]
-- EXISTS and IN over such an aggregate.
SELECT id FROM t WHERE EXISTS (SELECT count(*) FROM u WHERE u.k = t.k)
-- => [["id: int"], ["1"], ["2"], ["6"]]
SELECT id FROM t WHERE NOT EXISTS (SELECT max(w) FROM u WHERE u.k = t.k)
-- => [["id: int"], ["3"], ["4"], ["5"]]
SELECT id FROM t WHERE EXISTS (SELECT count(*) FROM u WHERE u.k = t.k HAVING count(*) = 0)
-- => [["id: int"]]
SELECT id FROM t WHERE 0 IN (SELECT count(*) FROM u WHERE u.k = t.k)
-- => [["id: int"]]
SELECT id FROM t WHERE id NOT IN (SELECT max(w) FROM u WHERE u.k = t.k)
-- => [["id: int"], ["1"], ["3"], ["4"], ["5"]]
SELECT id FROM t WHERE id - 3 NOT IN (SELECT count(w) FROM u WHERE u.k = t.k)
-- => [["id: int"], ["1"], ["2"], ["3"], ["4"], ["5"], ["6"]]
SELECT id, EXISTS (SELECT count(*) FROM u WHERE u.k = t.k) e FROM t
-- => [["id: int", "e: boolean"], ["1", "true"], ["2", "true"], ["3", "false"], ["4", "false"], ["5", "false"], ["6", "true"]]
SELECT id FROM t WHERE EXISTS (SELECT count(*) FROM u WHERE w > 100)
-- => [["id: int"], ["1"], ["2"], ["3"], ["4"], ["5"], ["6"]]
SELECT id FROM t WHERE EXISTS (SELECT max(w) FROM u WHERE t.id > 3)
-- => [["id: int"], ["4"], ["5"], ["6"]]
-- Set operations that read the outer row.
SELECT id, (SELECT sum(v) FROM (SELECT w v FROM u WHERE u.w <= t.id UNION ALL SELECT 100)) s FROM t
-- => [["id: int", "s: bigint"], ["1", "101"], ["2", "103"], ["3", "103"], ["4", "107"], ["5", "107"], ["6", "107"]]
SELECT id, v FROM t, LATERAL (SELECT w v FROM u WHERE u.w <= t.id UNION ALL SELECT 99)
-- => [["id: int", "v: int"], ["1", "1"], ["2", "1"], ["2", "2"], ["3", "1"], ["3", "2"], ["4", "1"], ["4", "2"], ["4", "4"], ["5", "1"], ["5", "2"], ["5", "4"], ["6", "1"], ["6", "2"], ["6", "4"], ["1", "99"], ["2", "99"], ["3", "99"], ["4", "99"], ["5", "99"], ["6", "99"]]
SELECT id, v FROM t, LATERAL (SELECT w v FROM u WHERE u.k = t.k UNION SELECT t.id UNION ALL SELECT 1)
-- => [["id: int", "v: int"], ["1", "2"], ["1", "1"], ["2", "2"], ["2", "1"], ["3", "3"], ["5", "5"], ["6", "6"], ["6", null], ["4", "4"], ["1", "1"], ["2", "1"], ["3", "1"], ["5", "1"], ["6", "1"], ["4", "1"]]
SELECT id, v FROM t, LATERAL (SELECT w v FROM u WHERE u.k = t.k INTERSECT SELECT id FROM a)
-- => [["id: int", "v: int"], ["1", "1"], ["1", "2"], ["2", "1"], ["2", "2"]]
SELECT id, v FROM t, LATERAL (SELECT a.id v FROM a EXCEPT ALL SELECT w FROM u WHERE u.k = t.k)
-- => [["id: int", "v: int"], ["2", "3"], ["1", "3"], ["5", "1"], ["3", "1"], ["5", "2"], ["3", "2"], ["5", "3"], ["3", "3"], ["6", "1"], ["6", "2"], ["6", "3"], ["4", "1"], ["4", "2"], ["4", "3"]]
SELECT id, v FROM t, LATERAL (SELECT w v FROM u WHERE u.w > t.id EXCEPT SELECT o.n FROM t o WHERE o.k = t.k)
-- => [["id: int", "v: int"], ["1", "2"], ["1", "4"], ["1", "30"], ["2", "4"], ["2", "30"], ["3", "4"], ["4", "30"]]
SELECT id, v FROM t LEFT JOIN LATERAL (SELECT w v FROM u WHERE u.k = t.k INTERSECT ALL SELECT a.id FROM a WHERE a.id <= t.id)
-- => [["id: int", "v: int"], ["1", "1"], ["2", "1"], ["2", "2"], ["3", null], ["4", null], ["5", null], ["6", null]]
SELECT id, v FROM t, LATERAL (SELECT count(*) v FROM u WHERE u.k = t.k UNION ALL SELECT count(*) FROM a WHERE a.id = t.id)
-- => [["id: int", "v: bigint"], ["1", "2"], ["2", "2"], ["3", "0"], ["5", "0"], ["6", "1"], ["4", "0"], ["1", "1"], ["2", "1"], ["3", "1"], ["5", "0"], ["6", "0"], ["4", "0"]]
SELECT id, (SELECT count(*) FROM (SELECT k FROM u WHERE u.k = t.k UNION SELECT o.k FROM t o WHERE o.n = t.n)) c FROM t
-- => [["id: int", "c: bigint"], ["1", "2"], ["2", "1"], ["3", "2"], ["4", "2"], ["5", "1"], ["6", "2"]]
SELECT id FROM t WHERE id IN (SELECT w FROM u WHERE k = 'a' UNION ALL SELECT 6)
-- => [["id: int"], ["1"], ["2"], ["6"]]
-- Subqueries in FILTER, in arguments of aggregates and in keys.
SELECT k, sum(id) FILTER (WHERE id IN (SELECT w FROM u)) a, count(*) FILTER (WHERE id NOT IN (SELECT id FROM a)) b FROM t GROUP BY k
-- => [["k: string", "a: bigint", "b: bigint"], ["a", "3", "0"], ["b", null, "1"], ["c", null, "1"], [null, "4", "1"]]
SELECT count(*) FILTER (WHERE EXISTS (SELECT 1 FROM u WHERE u.k = t.k)) a, count(*) FILTER (WHERE NOT EXISTS (SELECT 1 FROM u WHERE u.w > t.n)) b FROM t
-- => [["a: bigint", "b: bigint"], ["3", "3"]]
SELECT k, avg(id) FILTER (WHERE id > (SELECT count(*) FROM u WHERE u.k = t.k)) a FROM t GROUP BY k
-- => [["k: string", "a: double"], ["a", null], ["b", "4.0"], ["c", "6.0"], [null, "4.0"]]
SELECT k, count(DISTINCT n) FILTER (WHERE id > (SELECT min(w) FROM u)) a FROM t GROUP BY k
-- => [["k: string", "a: bigint"], ["a", "0"], ["b", "2"], ["c", "1"], [null, "1"]]
SELECT max((SELECT max(w) FROM u)) a, sum(id + (SELECT count(*) FROM u WHERE u.k = t.k)) b FROM t
-- => [["a: int", "b: bigint"], ["30", "26"]]
SELECT k IN (SELECT k FROM u) known, count(*) c FROM t GROUP BY 1
-- => [["known: boolean", "c: bigint"], ["true", "3"], ["false", "3"]]
SELECT CASE WHEN EXISTS (SELECT 1 FROM u WHERE u.w = t.id) THEN 1 ELSE 0 END e, count(*) c FROM t GROUP BY e
-- => [["e: int", "c: bigint"], ["1", "3"], ["0", "3"]]
SELECT max(id) IN (SELECT w + 2 FROM u) a FROM t
-- => [["a: boolean"], ["true"]]
SELECT id, sum((SELECT count(*) FROM u WHERE u.k = t.k)) OVER (ORDER BY id) s FROM t
-- => [["id: int", "s: bigint"], ["1", "2"], ["2", "4"], ["3", "4"], ["4", "4"], ["5", "4"], ["6", "5"]]
SELECT id FROM t ORDER BY (SELECT max(w) FROM u) - id
-- => [["id: int"], ["6"], ["5"], ["4"], ["3"], ["2"], ["1"]]
SELECT id FROM t WHERE (SELECT min(w) FROM u) IN (SELECT a.id FROM a WHERE a.id = t.id)
-- => [["id: int"], ["1"]]
SELECT id FROM t WHERE (SELECT max(w) FROM u WHERE u.k = t.k) IN (SELECT id FROM a)
-- => [["id: int"], ["1"], ["2"]]
-- Subqueries in the condition of a join.
SELECT id, w FROM t LEFT JOIN u ON t.k = u.k AND t.id IN (SELECT id FROM a WHERE id > 1)
-- => [["id: int", "w: int"], ["1", null], ["2", "2"], ["2", "1"], ["3", null], ["4", null], ["5", null], ["6", null]]
SELECT id, w FROM t LEFT JOIN u ON t.k = u.k AND u.w NOT IN (SELECT id FROM a WHERE id > 1)
-- => [["id: int", "w: int"], ["1", "1"], ["2", "1"], ["3", null], ["4", null], ["5", null], ["6", null]]
SELECT id, w FROM t FULL JOIN u ON t.id IN (SELECT max(id) FROM a)
-- => [["id: int", "w: int"], ["1", null], ["2", null], ["3", "1"], ["3", "2"], ["3", null], ["3", "4"], ["3", "30"], ["4", null], ["5", null], ["6", null]]
SELECT id FROM t LEFT SEMI JOIN u ON t.k = u.k AND u.w IN (SELECT id FROM a)
-- => [["id: int"], ["1"], ["2"]]
SELECT id FROM t LEFT ANTI JOIN u ON t.k = u.k OR t.id IN (SELECT id FROM a)
-- => [["id: int"], ["4"], ["5"]]
SELECT id, w FROM t JOIN u ON t.id + u.w IN (SELECT id FROM a)
-- => [["id: int", "w: int"], ["1", "1"], ["1", "2"], ["2", "1"]]
SELECT id, w FROM t LEFT JOIN u ON t.k = u.k AND w = (SELECT min(w) FROM u)
-- => [["id: int", "w: int"], ["1", "1"], ["2", "1"], ["3", null], ["4", null], ["5", null], ["6", null]]
-- Aggregates of the outer query.
SELECT k FROM t GROUP BY k HAVING EXISTS (SELECT 1 FROM u WHERE w = min(t.id))
-- => [["k: string"], ["a"], [null]]
SELECT k FROM t GROUP BY k HAVING NOT EXISTS (SELECT 1 FROM u WHERE w < max(t.id) - count(t.n) AND u.k = t.k)
-- => [["k: string"], ["a"], ["b"], ["c"], [null]]
SELECT k, sum(id) s FROM t GROUP BY k HAVING max(id) IN (SELECT w FROM u WHERE w >= min(t.id))
-- => [["k: string", "s: bigint"], ["a", "3"], [null, "4"]]
SELECT k, max(id) m FROM t GROUP BY k HAVING EXISTS (SELECT 1 FROM u WHERE w = m)
-- => error
SELECT k FROM t GROUP BY k HAVING sum(id) NOT IN (SELECT w FROM u WHERE w IS NOT NULL)
-- => [["k: string"], ["a"], ["b"], ["c"]]
SELECT k FROM t GROUP BY k HAVING (min(id), k) IN (SELECT w, k FROM u)
-- => [["k: string"], ["a"]]
SELECT id % 3 r FROM t GROUP BY id % 3 HAVING id % 3 IN (SELECT w FROM u)
-- => [["r: int"], ["1"], ["2"]]
SELECT id FROM t WHERE k IN (SELECT o.k FROM t o GROUP BY o.k HAVING EXISTS (SELECT 1 FROM u WHERE w = max(o.id)))
-- => [["id: int"], ["1"], ["2"]]
SELECT id FROM t WHERE EXISTS (SELECT 1 FROM u WHERE w = min(t.id))
-- => error
SELECT k FROM t GROUP BY k HAVING EXISTS (SELECT 1 FROM u WHERE w = t.id)
-- => error
-- Nulls and several columns in IN.
SELECT id FROM t WHERE (k, id) NOT IN (SELECT k, w FROM u)
-- => [["id: int"], ["3"], ["5"]]
SELECT id FROM t WHERE (k, n) NOT IN (SELECT k, w FROM u WHERE k = 'a') OR id = 6
-- => [["id: int"], ["1"], ["3"], ["4"], ["5"], ["6"]]
SELECT id FROM t WHERE NOT (n IN (SELECT w FROM u WHERE w > 0) OR id = 1)
-- => [["id: int"], ["4"], ["5"]]
SELECT id FROM t WHERE (n IN (SELECT w FROM u)) IS NULL
-- => [["id: int"]]
SELECT id FROM t WHERE (n NOT IN (SELECT w FROM u)) IS NULL
-- => [["id: int"]]
SELECT id FROM t WHERE (n IN (SELECT w FROM u)) = false
-- => [["id: int"]]
SELECT id FROM t WHERE (n IN (SELECT w FROM u)) IS NOT TRUE
-- => [["id: int"], ["1"], ["2"], ["4"], ["5"]]
SELECT id FROM t WHERE NOT (n NOT IN (SELECT w FROM u))
-- => [["id: int"], ["3"], ["6"]]
SELECT id FROM t WHERE NOT (n NOT IN (SELECT w FROM u) AND id > 1)
-- => [["id: int"], ["1"], ["3"], ["6"]]
SELECT id FROM t WHERE CASE WHEN n IN (SELECT w FROM u) THEN false WHEN n NOT IN (SELECT w FROM u) THEN false ELSE true END
-- => [["id: int"], ["1"], ["2"], ["4"], ["5"]]
SELECT id, n IN (SELECT w FROM u) a, n NOT IN (SELECT w FROM u) b, NOT (n IN (SELECT w FROM u) OR id = 1) c FROM t
-- => [["id: int", "a: boolean", "b: boolean", "c: boolean"], ["1", "false", "false", "false"], ["2", "false", "false", "false"], ["3", "true", "false", "false"], ["4", "false", "false", "false"], ["5", "false", "false", "false"], ["6", "true", "false", "false"]]
SELECT id FROM t WHERE n NOT IN (SELECT w FROM u WHERE false)
-- => [["id: int"], ["1"], ["2"], ["3"], ["4"], ["5"], ["6"]]
SELECT id FROM t WHERE n NOT IN (SELECT w FROM u WHERE u.k = t.k) OR id IN (SELECT w FROM u WHERE u.w >= t.id)
-- => [["id: int"], ["1"], ["2"], ["3"], ["4"], ["5"]]
SELECT id FROM t WHERE NULL IN (SELECT w FROM u)
-- => [["id: int"]]
SELECT id FROM t WHERE string(id) IN (SELECT w FROM u)
-- => [["id: int"], ["1"], ["2"], ["4"]]
SELECT id FROM t WHERE m IN (SELECT 5)
-- => [["id: int"], ["6"]]
SELECT id FROM a WHERE r IN (SELECT r FROM a WHERE id = 1)
-- => [["id: int"], ["1"]]
SELECT id FROM t WHERE (id, k) IN (SELECT (w, k) FROM u)
-- => error
SELECT id FROM t WHERE id IN (SELECT w FROM u ORDER BY w DESC LIMIT 2)
-- => [["id: int"], ["4"]]
SELECT id FROM t WHERE id IN (SELECT w FROM u WHERE u.k = t.k ORDER BY w)
-- => [["id: int"], ["1"], ["2"]]
SELECT id FROM t WHERE EXISTS (SELECT 1 FROM u LIMIT 1 OFFSET 7) OR id IN ((SELECT 1), (SELECT 2))
-- => [["id: int"], ["1"], ["2"]]
-- Nesting and joins inside.
SELECT id FROM t WHERE EXISTS (SELECT 1 FROM u WHERE u.k = t.k AND u.w IN (SELECT a.id FROM a WHERE a.id >= u.w))
-- => [["id: int"], ["1"], ["2"]]
SELECT id FROM t WHERE EXISTS (SELECT 1 FROM u WHERE u.k = t.k AND NOT EXISTS (SELECT 1 FROM a WHERE a.id = u.w))
-- => [["id: int"], ["6"]]
SELECT id, (SELECT max(w) FROM u WHERE u.k = t.k AND w > (SELECT count(*) FROM a WHERE a.id < u.w)) v FROM t
-- => [["id: int", "v: int"], ["1", "2"], ["2", "2"], ["3", null], ["4", null], ["5", null], ["6", null]]
SELECT id, w, j FROM t, LATERAL (SELECT w, a.id j FROM a RIGHT JOIN (SELECT w FROM u WHERE u.k = t.k) ON w + 2 = a.id)
-- => [["id: int", "w: int", "j: int"], ["2", "1", "3"], ["1", "1", "3"], ["2", "2", null], ["1", "2", null], ["6", null, null]]
SELECT id, w, j FROM t, LATERAL (SELECT w, a.id j FROM (SELECT w FROM u WHERE u.k = t.k) LEFT JOIN a ON w + 2 = a.id)
-- => [["id: int", "w: int", "j: int"], ["2", "1", "3"], ["1", "1", "3"], ["2", "2", null], ["1", "2", null], ["6", null, null]]
SELECT id, (WITH c AS (SELECT w FROM u WHERE u.k = t.k) SELECT sum(w) FROM c) v FROM t
-- => [["id: int", "v: bigint"], ["1", "3"], ["2", "3"], ["3", null], ["4", null], ["5", null], ["6", null]]
SELECT id, (SELECT w FROM u WHERE u.k = t.k) v FROM t
-- => error
SELECT (SELECT w FROM u) v
-- => error
SELECT (SELECT w FROM u WHERE false) v, (SELECT (SELECT 1) + 1) z
-- => [["v: int", "z: int"], [null, "2"]]
SELECT id, (SELECT v FROM (SELECT t.id * 2 v) WHERE v > 4) v FROM t
-- => [["id: int", "v: int"], ["1", null], ["2", null], ["3", "6"], ["4", "8"], ["5", "10"], ["6", "12"]]
-- LATERAL.
SELECT l.* FROM u, LATERAL (SELECT u.*, w + 1 AS above) l
-- => [["k: string", "w: int", "above: int"], ["a", "1", "2"], ["a", "2", "3"], ["c", null, null], [null, "4", "5"], ["z", "30", "31"]]
SELECT * FROM u, LATERAL (SELECT *)
-- => [["k: string", "w: int"], ["a", "1"], ["a", "2"], ["c", null], [null, "4"], ["z", "30"]]
SELECT * FROM u, LATERAL (SELECT u.*, a.id FROM a WHERE a.id = w)
-- => [["k: string", "w: int", "k: string", "w: int", "id: int"], ["a", "1", "a", "1", "1"], ["a", "2", "a", "2", "2"]]
SELECT id, f, g FROM a, LATERAL (SELECT r.*)
-- => [["id: int", "f: int", "g: string"], ["1", "1", "one"], ["2", null, null], ["3", null, "three"]]
SELECT * FROM u, LATERAL (SELECT u.* FROM (SELECT 5 z) u)
-- => [["k: string", "w: int", "z: int"], ["a", "1", "5"], ["a", "2", "5"], ["c", null, "5"], [null, "4", "5"], ["z", "30", "5"]]
SELECT * FROM u JOIN LATERAL (SELECT w + 1 z) l USING (z)
-- => error
SELECT * FROM u, LATERAL (SELECT * FROM (SELECT w + 1 y), LATERAL (SELECT y * 2 z))
-- => [["k: string", "w: int", "y: int", "z: int"], ["a", "1", "2", "4"], ["a", "2", "3", "6"], ["c", null, null, null], [null, "4", "5", "10"], ["z", "30", "31", "62"]]
SELECT * FROM u, LATERAL (SELECT (SELECT max(id) FROM a) + w z)
-- => [["k: string", "w: int", "z: int"], ["a", "1", "4"], ["a", "2", "5"], ["c", null, null], [null, "4", "7"], ["z", "30", "33"]]
SELECT * FROM u, LATERAL (SELECT w z FROM a WHERE a.id > (SELECT min(id) FROM t))
-- => [["k: string", "w: int", "z: int"], ["a", "1", "1"], ["a", "1", "1"], ["a", "2", "2"], ["a", "2", "2"], [null, "4", "4"], [null, "4", "4"], ["z", "30", "30"], ["z", "30", "30"], ["c", null, null], ["c", null, null]]
SELECT id, p, c FROM a LEFT JOIN LATERAL posexplode(l) x(p, c) ON c > 1
-- => [["id: int", "p: int", "c: int"], ["1", "3", "3"], ["1", "0", "3"], ["2", null, null], ["3", null, null]]
SELECT * FROM u, LATERAL stack(2, k, w, 'x', w + 1)
-- => [["k: string", "w: int", "col0: string", "col1: int"], ["a", "1", "a", "1"], ["a", "1", "x", "2"], ["a", "2", "a", "2"], ["a", "2", "x", "3"], ["c", null, "c", null], ["c", null, "x", null], [null, "4", null, "4"], [null, "4", "x", "5"], ["z", "30", "z", "30"], ["z", "30", "x", "31"]]
SELECT * FROM u, LATERAL (SELECT e FROM a LATERAL VIEW explode(l) x AS e WHERE e = w)
-- => [["k: string", "w: int", "e: int"], ["a", "1", "1"]]
SELECT * FROM u, LATERAL range(2)
-- => [["k: string", "w: int", "id: bigint"], ["a", "1", "0"], ["a", "1", "1"], ["a", "2", "0"], ["a", "2", "1"], ["c", null, "0"], ["c", null, "1"], [null, "4", "0"], [null, "4", "1"], ["z", "30", "0"], ["z", "30", "1"]]
SELECT * FROM LATERAL explode(array(1, 2))
-- => [["col: int"], ["1"], ["2"]]
SELECT * FROM u, LATERAL (SELECT DISTINCT t.k z FROM t WHERE t.id > w)
-- => [["k: string", "w: int", "z: string"], ["a", "1", "a"], ["a", "1", "b"], ["a", "2", "b"], [null, "4", "b"], ["a", "1", "c"], ["a", "2", "c"], [null, "4", "c"], ["a", "1", null], ["a", "2", null]]
SELECT * FROM u, LATERAL (VALUES (1), (2)) v(z)
-- => [["k: string", "w: int", "z: int"], ["a", "1", "1"], ["a", "1", "2"], ["a", "2", "1"], ["a", "2", "2"], ["c", null, "1"], ["c", null, "2"], [null, "4", "1"], [null, "4", "2"], ["z", "30", "1"], ["z", "30", "2"]]
SELECT * FROM u, LATERAL json_tuple('{"a": 1}', k) j
-- => [["k: string", "w: int", "c0: string"], ["a", "1", "1"], ["a", "2", "1"], ["c", null, null], [null, "4", null], ["z", "30", null]]
SELECT w, z FROM u, LATERAL (SELECT sum(w) z)
-- => error
-- Other shapes of correlation.
SELECT id FROM t WHERE id > ALL (SELECT 1)
-- => error
SELECT id, (SELECT sum(w) FROM u WHERE u.w + u.w = t.id + 2) a, (SELECT count(*) FROM u WHERE u.w + t.id = 4) b FROM t
-- => [["id: int", "a: bigint", "b: bigint"], ["1", null, "0"], ["2", "2", "1"], ["3", null, "1"], ["4", null, "0"], ["5", null, "0"], ["6", "4", "0"]]
SELECT id, (SELECT sum(w) FROM u WHERE CAST(u.w AS string) = t.id) a, (SELECT count(*) FROM u WHERE u.w = t.x + 0.5) b FROM t
-- => [["id: int", "a: bigint", "b: bigint"], ["1", "1", "1"], ["2", "2", "0"], ["3", null, "0"], ["4", "4", "0"], ["5", null, "0"], ["6", null, "0"]]
SELECT id, (SELECT count(*) FROM u WHERE u.k = t.k OR u.w = t.id) a, (SELECT count(*) FROM u WHERE u.k = t.k AND u.k = 'a') b FROM t
-- => [["id: int", "a: bigint", "b: bigint"], ["1", "2", "2"], ["2", "2", "2"], ["3", "0", "0"], ["4", "1", "0"], ["5", "0", "0"], ["6", "1", "0"]]
SELECT id, (SELECT count(*) FROM u WHERE u.w = t.id AND u.w = t.n - 9) a, (SELECT count(*) FROM t o WHERE o.id = t.id AND o.n - 9 = t.id) b FROM t
-- => [["id: int", "a: bigint", "b: bigint"], ["1", "1", "1"], ["2", "0", "0"], ["3", "0", "0"], ["4", "0", "0"], ["5", "0", "0"], ["6", "0", "0"]]
SELECT id, (SELECT count(*) FROM a o WHERE o.l = a.l) c, (SELECT count(*) FROM a o WHERE o.r <=> a.r) d FROM a
-- => [["id: int", "c: bigint", "d: bigint"], ["1", "1", "1"], ["2", "1", "1"], ["3", "0", "1"]]
SELECT id, (SELECT max(c) FROM (SELECT count(*) c FROM u WHERE u.w >= t.id GROUP BY k)) a FROM t
-- => [["id: int", "a: bigint"], ["1", "2"], ["2", "1"], ["3", "1"], ["4", "1"], ["5", "1"], ["6", "1"]]
SELECT id, (SELECT (SELECT max(a.id) FROM a WHERE a.id = z) FROM (SELECT t.id z)) a FROM t
-- => [["id: int", "a: int"], ["1", "1"], ["2", "2"], ["3", "3"], ["4", null], ["5", null], ["6", null]]
SELECT id, (SELECT 1 FROM u WHERE w = 1 LIMIT 1) a, (SELECT w FROM u ORDER BY w DESC LIMIT 1) b, (SELECT sum(1) WHERE id > 2) c FROM t
-- => [["id: int", "a: int", "b: int", "c: bigint"], ["1", "1", "30", null], ["2", "1", "30", null], ["3", "1", "30", "1"], ["4", "1", "30", "1"], ["5", "1", "30", "1"], ["6", "1", "30", "1"]]
SELECT id FROM t WHERE id = (SELECT max(o.id) FROM t o WHERE o.k = t.k) AND n IN (SELECT max(n) FROM t GROUP BY k)
-- => [["id: int"], ["6"]]
SELECT id FROM t WHERE EXISTS (SELECT 1 FROM u GROUP BY k HAVING k = t.k)
-- => [["id: int"], ["1"], ["2"], ["6"]]
SELECT id FROM t WHERE EXISTS (SELECT k FROM u WHERE u.k = t.k GROUP BY k HAVING sum(w) > t.id)
-- => [["id: int"], ["1"], ["2"]]
SELECT id FROM t WHERE NOT EXISTS (SELECT 1 WHERE id > 3) AND EXISTS (SELECT 1)
-- => [["id: int"], ["1"], ["2"], ["3"]]
SELECT id FROM t WHERE NOT (EXISTS (SELECT 1 FROM u WHERE w = id) AND NOT EXISTS (SELECT 1 FROM a WHERE a.id = t.id))
-- => [["id: int"], ["1"], ["2"], ["3"], ["5"], ["6"]]
SELECT id FROM t WHERE id IN (SELECT rank() OVER (ORDER BY w) FROM u) AND (id, id) IN (SELECT w, w FROM u)
-- => [["id: int"], ["1"], ["2"], ["4"]]
SELECT id FROM t WHERE (NULL, 1) NOT IN (SELECT k, w FROM u WHERE k = 'z')
-- => [["id: int"], ["1"], ["2"], ["3"], ["4"], ["5"], ["6"]]
SELECT id, e FROM a, LATERAL (SELECT * FROM explode(l)) z(e) WHERE e > 1
-- => [["id: int", "e: int"], ["1", "3"], ["1", "3"]]
SELECT id, e, f FROM a, LATERAL explode(l) z(e), LATERAL (SELECT e + id f)
-- => [["id: int", "e: int", "f: int"], ["1", "3", "4"], ["1", null, null], ["1", "1", "2"], ["1", "3", "4"]]
SELECT id, c FROM t CROSS JOIN LATERAL (SELECT w c FROM u WHERE w = id ORDER BY w)
-- => [["id: int", "c: int"], ["1", "1"], ["2", "2"], ["4", "4"]]
SELECT id, z FROM t, LATERAL (SELECT x z)
-- => [["id: int", "z: double"], ["1", "1.5"], ["2", "-0.0"], ["3", "NaN"], ["4", null], ["5", "0.0"], ["6", "1.0E20"]]
SELECT * FROM u, LATERAL (WITH c AS (SELECT w + 1 z) SELECT p.z, q.z y FROM c p, c q)
-- => [["k: string", "w: int", "z: int", "y: int"], ["a", "1", "2", "2"], ["a", "2", "3", "3"], [null, "4", "5", "5"], ["z", "30", "31", "31"], ["c", null, null, null]]
SELECT * FROM u WHERE w IN (SELECT z FROM a, LATERAL (SELECT id * 2 z))
-- => [["k: string", "w: int"], ["a", "2"], [null, "4"]]
SELECT * FROM u, LATERAL (SELECT id FROM a WHERE id = w AND EXISTS (SELECT 1 FROM t WHERE t.id = a.id))
-- => [["k: string", "w: int", "id: int"], ["a", "1", "1"], ["a", "2", "2"]]
SELECT * FROM u, LATERAL (SELECT w > 1 AND k = 'a' z WHERE w IS NOT NULL)
-- => [["k: string", "w: int", "z: boolean"], ["a", "1", "false"], ["a", "2", "true"], ["z", "30", "false"], [null, "4", null]]
