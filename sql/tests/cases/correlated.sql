SELECT id, (SELECT count(*) FROM u WHERE u.w < t.id) c, (SELECT max(w) FROM u WHERE u.w < t.id AND u.k = t.k) m FROM t
-- => [["id: int", "c: bigint", "m: int"], ["1", "0", null], ["2", "1", "1"], ["3", "2", null], ["4", "2", null], ["5", "3", null], ["6", "3", null]]
SELECT id, (SELECT count(*) + 1 FROM u WHERE u.k <=> t.k) c, (SELECT coalesce(sum(w), -1) FROM u WHERE u.k <> t.k OR u.w = t.n) s FROM t
-- => [["id: int", "c: bigint", "s: bigint"], ["1", "3", "30"], ["2", "3", "30"], ["3", "1", "33"], ["4", "2", "-1"], ["5", "1", "33"], ["6", "2", "33"]]
SELECT id, (SELECT sum(o.id) FROM t o WHERE o.x <= t.x) below, (SELECT count(*) FROM t o WHERE o.x = t.x) same FROM t
-- => [["id: int", "below: bigint", "same: bigint"], ["1", "8", "1"], ["2", "7", "2"], ["3", "17", "1"], ["4", null, "0"], ["5", "7", "2"], ["6", "14", "1"]]
SELECT id FROM t WHERE (SELECT count(*) FROM t o WHERE o.n > t.n) < 2
-- => [["id: int"], ["2"], ["3"], ["6"]]
SELECT id, (SELECT count(*) FROM u WHERE u.k = t.k HAVING count(*) < 2) c FROM t
-- => [["id: int", "c: bigint"], ["1", null], ["2", null], ["3", "0"], ["4", "0"], ["5", "0"], ["6", "1"]]
SELECT id, (SELECT t.id + 1) next FROM t
-- => [["id: int", "next: int"], ["1", "2"], ["2", "3"], ["3", "4"], ["4", "5"], ["5", "6"], ["6", "7"]]
SELECT id FROM t WHERE EXISTS (SELECT k FROM u WHERE u.k = t.k GROUP BY k HAVING count(*) > 1)
-- => [["id: int"], ["1"], ["2"]]
SELECT id FROM t WHERE NOT EXISTS (SELECT 1 FROM u LEFT JOIN a ON a.id = u.w WHERE u.w > t.id AND a.id IS NULL AND u.k IS NULL)
-- => [["id: int"], ["4"], ["5"], ["6"]]
SELECT id FROM t WHERE id IN (SELECT max(w) FROM u WHERE u.k = t.k)
-- => [["id: int"], ["2"]]
SELECT id FROM t WHERE id NOT IN (SELECT DISTINCT w FROM u WHERE u.k = t.k)
-- => [["id: int"], ["3"], ["4"], ["5"]]
SELECT id, EXISTS (SELECT 1 FROM u WHERE u.w > t.n) c FROM t
-- => [["id: int", "c: boolean"], ["1", "true"], ["2", "false"], ["3", "false"], ["4", "true"], ["5", "true"], ["6", "false"]]
SELECT sum(CASE WHEN k IN (SELECT k FROM u) THEN 1 ELSE 0 END) known, sum((SELECT count(*) FROM u WHERE u.k = t.k)) pairs FROM t
-- => [["known: bigint", "pairs: bigint"], ["3", "5"]]
SELECT id, (SELECT count(*) FROM (SELECT w FROM u WHERE w > t.id UNION ALL SELECT id FROM a WHERE id < t.n)) c FROM t
-- => [["id: int", "c: bigint"], ["1", "6"], ["2", "2"], ["3", "5"], ["4", "4"], ["5", "1"], ["6", "4"]]
SELECT id, z FROM t, LATERAL (SELECT t.id + n AS z)
-- => [["id: int", "z: int"], ["1", "11"], ["2", null], ["3", "33"], ["4", "14"], ["5", "-2"], ["6", "36"]]
SELECT * FROM u, LATERAL (SELECT k, w + 1 AS next) l
-- => [["k: string", "w: int", "k: string", "next: int"], ["a", "1", "a", "2"], ["a", "2", "a", "3"], ["c", null, "c", null], [null, "4", null, "5"], ["z", "30", "z", "31"]]
SELECT id, w FROM t JOIN LATERAL (SELECT w FROM u WHERE u.k = t.k) ON w <> id
-- => [["id: int", "w: int"], ["1", "2"], ["2", "1"]]
SELECT id, w FROM t LEFT JOIN LATERAL (SELECT w FROM u WHERE u.w > t.n)
-- => [["id: int", "w: int"], ["1", "30"], ["2", null], ["3", null], ["4", "30"], ["5", "1"], ["5", "2"], ["5", "4"], ["5", "30"], ["6", null]]
SELECT id, c, most FROM t, LATERAL (SELECT count(*) c, max(w) most FROM u WHERE u.w > t.n)
-- => [["id: int", "c: bigint", "most: int"], ["4", "1", "30"], ["1", "1", "30"], ["6", "0", null], ["3", "0", null], ["5", "4", "30"], ["2", "0", null]]
SELECT id, l.k, c FROM t, LATERAL (SELECT u.k, count(*) c FROM u WHERE u.w <= t.id GROUP BY u.k) l
-- => [["id: int", "k: string", "c: bigint"], ["1", "a", "1"], ["2", "a", "2"], ["3", "a", "2"], ["4", "a", "2"], ["5", "a", "2"], ["6", "a", "2"], ["4", null, "1"], ["5", null, "1"], ["6", null, "1"]]
SELECT id, p, q FROM t, LATERAL (SELECT id * 2 AS p), LATERAL (SELECT p + id AS q) JOIN u ON q = w + 1
-- => [["id: int", "p: int", "q: int"], ["1", "2", "3"]]
SELECT id, c FROM a, LATERAL explode(l) x(c)
-- => [["id: int", "c: int"], ["1", "3"], ["1", null], ["1", "1"], ["1", "3"]]
SELECT * FROM t RIGHT JOIN LATERAL (SELECT id + 1 AS z)
-- => error
SELECT id, key, value FROM a, LATERAL explode_outer(m)
-- => [["id: int", "key: string", "value: int"], ["1", "p", "1"], ["1", "q", null], ["2", null, null], ["3", null, null]]
