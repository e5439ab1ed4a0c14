"""Seeded queries over joins, subqueries, aggregates, windows, sorts and limits.

Each has one right set of rows: a limit always follows a sort by all columns.
"""

from dataclasses import dataclass
from random import Random

from expressions import Column, Expressions, Scope
from tables import KINDS

TABLES = ["p"] * 12 + ["q"] * 10 + ["r"] * 5 + ["single", "vacant"]
JOINS = ["", "", "", "LEFT ", "LEFT ", "RIGHT ", "FULL ", "LEFT SEMI ", "LEFT ANTI "]
SET_OPERATIONS = ["UNION ALL"] * 3 + ["UNION", "INTERSECT", "INTERSECT ALL", "EXCEPT", "EXCEPT ALL"]


@dataclass(frozen=True)
class Query:
    sql: str
    # The positions of the columns whose order the query fixes.
    ordered: list[int]


def outputs(kinds: list[str], prefix: str = "") -> Scope:
    return [Column(f"{prefix}c{index}", kind) for index, kind in enumerate(kinds)]


class Queries(Expressions):
    """`budget` is the number of further tables that a query may read, which keeps it small."""

    def __init__(self, random: Random) -> None:
        super().__init__(random)
        self.aliases = 0
        self.budget = random.choice([1, 1, 2, 2, 3])

    def spend(self, share: float) -> bool:
        spends = self.budget > 0 and self.chance(share)
        self.budget -= spends
        return spends

    def kinds(self) -> list[str]:
        return ["int"] + [self.kind() for _ in range(self.random.randrange(3))]

    def alias(self) -> str:
        self.aliases += 1
        return f"t{self.aliases}"

    def query(self) -> Query:
        kinds = self.kinds()
        sql = self.rows(kinds, depth=2)
        columns = outputs(kinds)
        everything = list(range(len(kinds)))
        roll = self.random.random()
        if roll < 0.4:
            return Query(sql, [])
        if roll < 0.65:
            keys = self.random.sample(everything, self.random.randint(1, len(kinds)))
            return Query(f"{sql} ORDER BY {self.directed([columns[i].sql for i in keys])}", keys)
        if roll < 0.8:
            return Query(f"{sql} {self.top(columns)}", everything)
        # The order must also outlast the steps above the sort.
        order = self.directed([self.value(columns, self.kind()), *self.shuffled(columns)])
        condition = f" WHERE {self.comparison(columns)}" if self.chance(0.3) else ""
        return Query(f"SELECT * FROM (SELECT * FROM ({sql}) ORDER BY {order}){condition}", everything)

    def top(self, columns: Scope) -> str:
        offset = " OFFSET 2" if self.chance(0.15) else ""
        limit = self.pick("0", *["1", "3", "7", "20"] * 5)
        return f"ORDER BY {self.directed(self.shuffled(columns))} LIMIT {limit}{offset}"

    def rows(self, kinds: list[str], depth: int, outer: Scope | None = None) -> str:
        """A query whose columns are c0, c1 and so on. With `outer`, it reads the outer row."""
        first = self.select(kinds, depth, outer)
        if not self.spend(0.15):
            return first
        second = self.select(kinds, depth - 1, outer if self.chance(0.5) else None)
        return f"({first}) {self.pick(*SET_OPERATIONS)} ({second})"

    def select(self, kinds: list[str], depth: int, outer: Scope | None) -> str:
        """Totals that read the outer row are made elsewhere. Spark 3.5 is wrong about them in
        EXISTS and IN, where it takes the totals of no rows for no row."""
        source, scope = self.filtered(depth, outer)
        roll = self.random.random()
        if roll < 0.2:
            return self.grouped(kinds, source, scope)
        if roll < 0.32 and outer is None:
            items = [self.total(scope, kind) for kind in kinds]
            having = f" HAVING {self.total(scope, 'int')} < 4" if self.chance(0.1) else ""
            return f"SELECT {named(items)} {source}{having}"
        items = [self.value(scope, kind) for kind in kinds]
        if roll < 0.48 and outer is None:
            # Two windows that count rows could number equal rows in different ways.
            counting = self.random.randrange(len(kinds) + 1)
            for index, kind in enumerate(kinds):
                if index == counting or self.chance(0.6):
                    items[index] = self.window(scope, kind, counts_rows=index == counting)
        elif self.spend(0.2):
            items[-1] = self.scalar(kinds[-1], scope, depth)
        return f"SELECT {'DISTINCT ' if self.chance(0.12) else ''}{named(items)} {source}"

    def grouped(self, kinds: list[str], source: str, scope: Scope) -> str:
        count = self.random.randint(1, max(1, len(kinds) - 1))
        keys = [self.value(scope, kind) for kind in kinds[:count]]
        items = keys + [self.total(scope, kind) for kind in kinds[count:]]
        if self.chance(0.2):
            keys = [*keys, self.column(scope, self.kind())]
        listed = ", ".join(keys)
        sets = f"GROUPING SETS (({listed}), ({self.pick(*keys)}), ({self.pick('', keys[0])}))"
        grouping = self.pick(*[listed] * 8, f"ROLLUP({listed})", f"CUBE({listed})", sets)
        having = f" HAVING {self.total(scope, 'int')} > 1" if self.chance(0.2) else ""
        return f"SELECT {named(items)} {source} GROUP BY {grouping}{having}"

    def filtered(self, depth: int, outer: Scope | None) -> tuple[str, Scope]:
        source, scope = self.joined(depth, may_be_lateral=outer is None)
        conditions = [self.link(outer, scope)] if outer else []
        if self.chance(0.35):
            conditions.append(self.comparison(scope))
        if self.spend(0.25):
            test = self.subquery_test(scope, depth)
            conditions.append(f"({test} OR {self.comparison(scope)})" if self.chance(0.2) else test)
        return f"FROM {source}{' WHERE ' if conditions else ''}{' AND '.join(conditions)}", scope

    def joined(self, depth: int, may_be_lateral: bool) -> tuple[str, Scope]:
        source, scope = self.relation(depth)
        while self.spend(0.5):
            if may_be_lateral and self.chance(0.08):
                kinds = self.kinds()
                alias = self.alias()
                inner = self.rows(kinds, 0, outer=scope)
                if self.chance(0.25):
                    rows, read = self.filtered(0, scope)
                    inner = f"SELECT {named([self.total(read, kind) for kind in kinds])} {rows}"
                source += f" {self.pick('', 'LEFT ')}JOIN LATERAL ({inner}) {alias}"
                scope = scope + outputs(kinds, f"{alias}.")
                continue
            other, added = self.relation(depth)
            join = self.pick(*JOINS)
            condition = "" if self.chance(0.07) else f" ON {self.link(scope, added)}"
            source += f" {join}JOIN {other}{condition}"
            if "SEMI" not in join and "ANTI" not in join:
                scope = scope + added
        return source, scope

    def relation(self, depth: int) -> tuple[str, Scope]:
        alias = self.alias()
        if depth <= 0 or self.chance(0.65):
            columns = [Column(f"{alias}.{name}", kind) for name, kind in KINDS.items()]
            return f"{self.pick(*TABLES)} {alias}", columns
        kinds = self.kinds()
        inner = self.rows(kinds, depth - 1)
        if self.chance(0.2):
            inner += f" {self.top(outputs(kinds))}"
        elif self.chance(0.08):
            inner += " ORDER BY c0"
        return f"({inner}) {alias}", outputs(kinds, f"{alias}.")

    def subquery_test(self, scope: Scope, depth: int) -> str:
        kind = self.kind()
        negation = self.pick("", "NOT ")
        roll = self.random.random()
        if roll < 0.4:
            outer = scope if self.chance(0.85) else None
            return f"{negation}EXISTS ({self.rows([kind], depth - 1, outer)})"
        value = self.value(scope, kind)
        if roll < 0.75:
            outer = scope if self.chance(0.35) else None
            return f"{value} {negation}IN ({self.rows([kind], depth - 1, outer)})"
        return f"{value} {self.pick('=', '<', '>=')} {self.scalar(kind, scope, depth)}"

    def scalar(self, kind: str, scope: Scope, depth: int) -> str:
        source, inner = self.filtered(depth - 1, scope if self.chance(0.65) else None)
        total = self.total(inner, kind)
        literal = self.literal(kind)
        value = self.pick(
            *[total] * 4,
            f"coalesce({total}, {literal})",
            f"CASE WHEN {self.total(inner, 'int')} IS NULL THEN {literal} ELSE {total} END",
        )
        return f"(SELECT {value} {source})"


def named(items: list[str]) -> str:
    return ", ".join(f"{item} AS c{index}" for index, item in enumerate(items))
