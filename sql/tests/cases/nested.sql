SELECT size(l), size(m), array_size(l), l[0], l[-1], element_at(l, -1), element_at(m, 'p'), m['z'], get(l, 1), r.f, r['g'], r.g IS NULL, array_contains(l, 3), array_contains(l, 9), array_position(l, 1) FROM a
-- => [["size(l): int", "size(m): int", "array_size(l): int", "l[0]: int", "l[-1]: int", "element_at(l, -1): int", "element_at(m, p): int", "m[z]: int", "get(l, 1): int", "f: int", "r.g: string", "(r.g IS NULL): boolean", "array_contains(l, 3): boolean", "array_contains(l, 9): boolean", "array_position(l, 1): bigint"], ["4", "2", "4", "3", null, "3", "1", null, null, "1", "one", "false", "true", null, "3"], ["0", "0", "0", null, null, null, null, null, null, null, null, "true", "false", "false", "0"], ["-1", "-1", null, null, null, null, null, null, null, null, "three", "false", null, null, null]]
SELECT array_distinct(l), array_compact(l), array_remove(l, 3), array_append(l, NULL), array_prepend(l, 0), array_insert(l, 6, 9), array_insert(l, -1, 9), sort_array(l, false), array_sort(l) s, reverse(l), slice(l, 2, 9), array_min(l), array_max(l), array_join(l, '+') FROM a
-- => [["array_distinct(l): array<int>", "array_compact(l): array<int>", "array_remove(l, 3): array<int>", "array_append(l, NULL): array<int>", "array_prepend(l, 0): array<int>", "array_insert(l, 6, 9): array<int>", "array_insert(l, -1, 9): array<int>", "sort_array(l, false): array<int>", "s: array<int>", "reverse(l): array<int>", "slice(l, 2, 9): array<int>", "array_min(l): int", "array_max(l): int", "array_join(l, +): string"], ["[3, null, 1]", "[3, 1, 3]", "[null, 1]", "[3, null, 1, 3, null]", "[0, 3, null, 1, 3]", "[3, null, 1, 3, null, 9]", "[3, null, 1, 3, 9]", "[3, 3, 1, null]", "[1, 3, 3, null]", "[3, 1, null, 3]", "[null, 1, 3]", "1", "3", "3+1+3"], ["[]", "[]", "[]", "[null]", "[0]", "[null, null, null, null, null, 9]", "[9]", "[]", "[]", "[]", "[]", null, null, ""], [null, null, null, null, null, null, null, null, null, null, null, null, null, null]]
SELECT array_union(l, array(7, NULL)), array_intersect(l, array(NULL, 3)), array_except(l, array(3)), arrays_overlap(l, array(9)), arrays_zip(l, array('x')), concat(l, array(1.5)), flatten(array(l, l)), array_repeat(r, 2), sequence(id, 2) FROM a
-- => [["array_union(l, array(7, NULL)): array<int>", "array_intersect(l, array(NULL, 3)): array<int>", "array_except(l, array(3)): array<int>", "arrays_overlap(l, array(9)): boolean", "arrays_zip(l, array(x)): array<struct<l:int,1:string>>", "concat(l, array(1.5)): array<decimal(11,1)>", "flatten(array(l, l)): array<int>", "array_repeat(r, 2): array<struct<f:int,g:string>>", "sequence(id, 2): array<int>"], ["[3, null, 1, 7]", "[3, null]", "[null, 1]", null, "[{3, x}, {null, null}, {1, null}, {3, null}]", "[3.0, null, 1.0, 3.0, 1.5]", "[3, null, 1, 3, 3, null, 1, 3]", "[{1, one}, {1, one}]", "[1, 2]"], ["[7, null]", "[]", "[]", "false", "[{null, x}]", "[1.5]", "[]", "[null, null]", "[2]"], [null, null, null, null, null, null, null, "[{null, three}, {null, three}]", "[3, 2]"]]
SELECT map_keys(m), map_values(m), map_entries(m), map_concat(m, map('z', 2)), map_contains_key(m, 'q'), map_from_entries(array(struct(id, r))) e, map_from_arrays(array(id), array(l)) f FROM a
-- => [["map_keys(m): array<string>", "map_values(m): array<int>", "map_entries(m): array<struct<key:string,value:int>>", "map_concat(m, map(z, 2)): map<string,int>", "map_contains_key(m, q): boolean", "e: map<int,struct<f:int,g:string>>", "f: map<int,array<int>>"], ["[p, q]", "[1, null]", "[{p, 1}, {q, null}]", "{p -> 1, q -> null, z -> 2}", "true", "{1 -> {1, one}}", "{1 -> [3, null, 1, 3]}"], ["[]", "[]", "[]", "{z -> 2}", "false", "{2 -> null}", "{2 -> []}"], [null, null, null, null, null, "{3 -> {null, three}}", "{3 -> null}"]]
SELECT transform(l, x -> x + id) a, transform(l, (x, i) -> array(i, x)) b, filter(l, (x, i) -> i > 0 AND x > 1) c, exists(l, x -> x > 5) d, forall(l, x -> x > 0) e, aggregate(l, 0L, (s, x) -> s + nvl(x, id), s -> s * 2) f, zip_with(l, array(1), (x, y) -> nvl(y, x)) g, transform(l, x -> filter(l, y -> y < x)) h FROM a
-- => [["a: array<int>", "b: array<array<int>>", "c: array<int>", "d: boolean", "e: boolean", "f: bigint", "g: array<int>", "h: array<array<int>>"], ["[4, null, 2, 4]", "[[0, 3], [1, null], [2, 1], [3, 3]]", "[3]", null, null, "16", "[1, null, 1, 3]", "[[1], [], [], [1]]"], ["[]", "[]", "[]", "false", "true", "0", "[1]", "[]"], [null, null, null, null, null, null, null, null]]
SELECT map_filter(m, (k, v) -> v > 0) a, transform_keys(m, (k, v) -> upper(k)) b, transform_values(m, (k, v) -> concat(k, id)) c, map_zip_with(m, map('q', 5, 'r', 6), (k, x, y) -> nvl(x, y)) d, array_sort(array(1, 3, 2), (x, y) -> y - x) e FROM a
-- => [["a: map<string,int>", "b: map<string,int>", "c: map<string,string>", "d: map<string,int>", "e: array<int>"], ["{p -> 1}", "{P -> 1, Q -> null}", "{p -> p1, q -> q1}", "{p -> 1, q -> 5, r -> 6}", "[3, 2, 1]"], ["{}", "{}", "{}", "{q -> 5, r -> 6}", "[3, 2, 1]"], [null, null, null, null, "[3, 2, 1]"]]
SELECT l = array(3, NULL, 1, 3) a, l < array(3, 0) b, r = named_struct('f', 1, 'g', 'one') c, r <=> NULL d, coalesce(l, array(0)) f, if(id = 1, m, map('o', 0)) g FROM a
-- => [["a: boolean", "b: boolean", "c: boolean", "d: boolean", "f: array<int>", "g: map<string,int>"], ["true", "true", "true", "false", "[3, null, 1, 3]", "{p -> 1, q -> null}"], ["false", "true", null, "true", "[]", "{o -> 0}"], [null, null, "false", "false", "[0]", "{o -> 0}"]]
SELECT CAST(r AS STRUCT<x: STRING, y: INT>) h, CAST(l AS ARRAY<STRING>) i FROM a
-- => [["h: struct<x:string,y:int>", "i: array<string>"], ["{1, null}", "[3, null, 1, 3]"], [null, "[]"], ["{null, null}", null]]
SELECT id, r.* FROM a
-- => [["id: int", "f: int", "g: string"], ["1", "1", "one"], ["2", null, null], ["3", null, "three"]]
SELECT struct(*) v, named_struct('n', r).n.g FROM a
-- => [["v: struct<id:int,l:array<int>,m:map<string,int>,r:struct<f:int,g:string>>", "named_struct(n, r).n.g: string"], ["{1, [3, null, 1, 3], {p -> 1, q -> null}, {1, one}}", "one"], ["{2, [], {}, null}", null], ["{3, null, null, {null, three}}", "three"]]
SELECT id, explode_outer(l) FROM a
-- => [["id: int", "col: int"], ["1", "3"], ["1", null], ["1", "1"], ["1", "3"], ["2", null], ["3", null]]
SELECT id, posexplode(m) FROM a
-- => [["id: int", "pos: int", "key: string", "value: int"], ["1", "0", "p", "1"], ["1", "1", "q", null]]
SELECT id, posexplode_outer(l) AS (p, v) FROM a ORDER BY id DESC, p
-- => [["id: int", "p: int", "v: int"], ["3", null, null], ["2", null, null], ["1", "0", "3"], ["1", "1", null], ["1", "2", "1"], ["1", "3", "3"]]
SELECT id, inline_outer(array(r)) FROM a
-- => [["id: int", "f: int", "g: string"], ["1", "1", "one"], ["2", null, null], ["3", null, "three"]]
SELECT explode(collect_list(id)) v FROM a
-- => [["v: int"], ["1"], ["2"], ["3"]]
SELECT stack(3, 1, 'a', 2, 'b', 3) AS (x, y)
-- => [["x: int", "y: string"], ["1", "a"], ["2", "b"], ["3", null]]
SELECT stack(2, 1, 'a', 2) AS (x, y)
-- => [["x: int", "y: string"], ["1", "a"], ["2", null]]
SELECT * FROM explode(array(1, 2)) AS e(v), range(2)
-- => [["v: int", "id: bigint"], ["1", "0"], ["2", "0"], ["1", "1"], ["2", "1"]]
SELECT id, e.* FROM a LATERAL VIEW OUTER explode(m) e
-- => [["id: int", "key: string", "value: int"], ["1", "p", "1"], ["1", "q", null], ["2", null, null], ["3", null, null]]
SELECT l, r, count(*) FROM a GROUP BY l, r
-- => [["l: array<int>", "r: struct<f:int,g:string>", "count(1): bigint"], ["[3, null, 1, 3]", "{1, one}", "1"], ["[]", null, "1"], [null, "{null, three}", "1"]]
SELECT DISTINCT r FROM a ORDER BY r DESC
-- => [["r: struct<f:int,g:string>"], ["{1, one}"], ["{null, three}"], [null]]
SELECT id FROM a ORDER BY l, id
-- => [["id: int"], ["3"], ["2"], ["1"]]
SELECT first(m) f, max(l), min(r), collect_list(r), count(DISTINCT l) FROM a
-- => [["f: map<string,int>", "max(l): array<int>", "min(r): struct<f:int,g:string>", "collect_list(r): array<struct<f:int,g:string>>", "count(DISTINCT l): bigint"], ["{p -> 1, q -> null}", "[3, null, 1, 3]", "{null, three}", "[{1, one}, {null, three}]", "2"]]
SELECT id, lag(l) OVER (ORDER BY id) p, lead(m) OVER (ORDER BY id) q FROM a
-- => [["id: int", "p: array<int>", "q: map<string,int>"], ["1", null, "{}"], ["2", "[3, null, 1, 3]", null], ["3", "[]", null]]
SELECT x.id, y.m FROM a x JOIN a y ON x.l = y.l
-- => [["id: int", "m: map<string,int>"], ["1", "{p -> 1, q -> null}"], ["2", "{}"]]
SELECT l FROM a UNION SELECT array(1.5)
-- => [["l: array<decimal(11,1)>"], ["[3.0, null, 1.0, 3.0]"], ["[]"], [null], ["[1.5]"]]
SELECT m FROM a GROUP BY m
-- => error
SELECT explode(l) + 1 FROM a
-- => error
SELECT r.nope FROM a
-- => error
SELECT map(NULL, 1)
-- => error
SELECT slice(l, 0, 1) FROM a
-- => error
SELECT sequence(1, 5, -1)
-- => error
SELECT transform(l, (x, i) -> x + i), exists(l, x -> x > id), transform(l, x -> struct(x)) s FROM a
-- => [["transform(l, lambdafunction((namedlambdavariable() + namedlambdavariable()), namedlambdavariable(), namedlambdavariable())): array<int>", "exists(l, lambdafunction((namedlambdavariable() > id), namedlambdavariable())): boolean", "s: array<struct<x:int>>"], ["[3, null, 3, 6]", "true", "[{3}, {null}, {1}, {3}]"], ["[]", "false", "[]"], [null, null, null]]
SELECT id, coalesce(id, raise_error('unused')) c, nvl(id, element_at(l, id - 1)) n, id > 1 AND element_at(array(7, 8), id - 1) = 7 x, id = 1 OR element_at(array(7, 8), id - 1) = 7 y FROM a
-- => [["id: int", "c: int", "n: int", "x: boolean", "y: boolean"], ["1", "1", "1", "false", "true"], ["2", "2", "2", "true", "true"], ["3", "3", "3", "false", "false"]]
SELECT coalesce(n, raise_error('no n')) FROM t
-- => error
SELECT id, CASE WHEN id > 1 THEN element_at(array(true, false), id - 1) END c FROM a
-- => [["id: int", "c: boolean"], ["1", null], ["2", "true"], ["3", "false"]]
SELECT from_json(j, 'a int, c array<double>, m map<string,int>, s array<struct<p:int,q:int>>') r FROM VALUES ('{"c":[1,"x"],"a":2}'), ('{"c":[1,null],"m":{"k":1,"l":"x"}}'), ('{"s":[{"p":1,"q":"x"}],"a":1}'), ('{"s":[{"p":1},2],"a":1}') v(j)
-- => [["r: struct<a:int,c:array<double>,m:map<string,int>,s:array<struct<p:int,q:int>>>"], ["{2, null, null, null}"], ["{null, [1.0, null], null, null}"], ["{1, null, null, [{1, null}]}"], ["{1, null, null, null}"]]
SELECT schema_of_csv('1,2.5,x,true,2020-01-01,2020-01-01 01:00:00,') s
-- => [["s: string"], ["STRUCT<_c0: INT, _c1: DOUBLE, _c2: STRING, _c3: BOOLEAN, _c4: DATE, _c5: TIMESTAMP, _c6: STRING>"]]
