"""Seeded expressions whose values depend on neither the order of rows nor rounding."""

from dataclasses import dataclass
from random import Random

from tables import TEXTS


@dataclass(frozen=True)
class Column:
    sql: str
    kind: str


Scope = list[Column]


class Expressions:
    def __init__(self, random: Random) -> None:
        self.random = random

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def pick(self, *choices: str) -> str:
        return self.random.choice(choices)

    def kind(self) -> str:
        return self.pick("int", "int", "int", "int", "text", "double")

    def literal(self, kind: str) -> str:
        if kind == "text":
            return f"'{self.pick(*TEXTS)}'"
        if kind == "double":
            return f"{self.random.randrange(1, 24) / 4}D"
        return str(self.random.randrange(8))

    def column(self, scope: Scope, kind: str) -> str:
        """A column of this kind, or the nearest thing that the scope has."""
        fitting = [column.sql for column in scope if column.kind == kind]
        if fitting:
            return self.pick(*fitting)
        other = self.random.choice(scope)
        number = f"length({other.sql})" if other.kind == "text" else f"int({other.sql})"
        return {"int": number, "text": f"string({number})", "double": f"double({number})"}[kind]

    def value(self, scope: Scope, kind: str) -> str:
        first = self.column(scope, kind)
        if self.chance(0.75):
            return first
        second = self.column(scope, kind)
        literal = self.literal(kind)
        choices = [
            f"coalesce({first}, {self.pick(second, literal)})",
            f"CASE WHEN {self.comparison(scope)} THEN {first} ELSE {literal} END",
            f"nullif({first}, {literal})",
            f"({literal} || '')" if kind == "text" else f"({literal} + 0)",
        ]
        if kind == "text":
            choices += [f"concat({first}, {second})", f"upper({first})"]
        else:
            choices += [f"({first} + {second})", f"({first} + {literal})"]
        if kind == "int":
            choices += [f"({first} % 3)", f"(-{first})", f"({first} - {second})"]
        return self.pick(*choices)

    def comparison(self, scope: Scope) -> str:
        column = self.random.choice(scope)
        literal = self.literal(column.kind)
        operator = self.pick("=", "=", "<>", "<>", "<=", ">", ">=", ">=")
        beyond_all = "'zz'" if column.kind == "text" else "900"
        return self.pick(
            f"{column.sql} {operator} {literal}",
            f"{column.sql} {operator} {literal}",
            f"{column.sql} {operator} {literal}",
            f"{column.sql} {operator} {self.column(scope, column.kind)}",
            f"{column.sql} IS {self.pick('', 'NOT ', 'NOT ')}NULL",
            f"{column.sql} {self.pick('', 'NOT ')}IN ({literal}, {self.literal(column.kind)})",
            f"{column.sql} {self.pick('>', '<', '<', '<')} {beyond_all}",
        )

    def link(self, left: Scope, right: Scope) -> str:
        """A condition on two relations, most often one with keys."""

        def pair(operator: str) -> str:
            kind = self.kind()
            key = self.value if self.chance(0.3) else self.column
            return f"{key(left, kind)} {operator} {self.column(right, kind)}"

        return self.pick(
            *[pair("=")] * 6,
            f"{pair('=')} AND {pair('=')}",
            f"{pair('=')} AND {pair(self.pick('<', '<>', '>='))}",
            f"{pair('=')} AND {self.comparison(left + right)}",
            pair("<=>"),
            f"{pair('<=>')} AND {pair('=')}",
            pair(self.pick("<", ">")),
            f"({pair('=')} OR {pair('=')})",
        )

    def aggregate(self, scope: Scope, kind: str, is_window: bool = False) -> str:
        """`{}` stands where a filter or a window may follow the call."""
        value = self.value(scope, kind)
        distinct = "DISTINCT " if not is_window and self.chance(0.2) else ""
        choices = [f"min({value}){{}}", f"max({value}){{}}"]
        if kind != "text":
            choices += [f"sum({distinct}{value}){{}}"] * 2
        if kind == "int":
            counted = self.value(scope, self.kind())
            choices += ["count(*){}", "count(*){}", f"count({distinct}{counted}){{}}"]
        if kind == "double":
            choices.append(f"(floor(avg({distinct}{value}){{}} * 4) / 4D)")
        return self.pick(*choices)

    def total(self, scope: Scope, kind: str) -> str:
        clause = f" FILTER (WHERE {self.comparison(scope)})" if self.chance(0.1) else ""
        return self.aggregate(scope, kind).format(clause)

    def directed(self, keys: list[str]) -> str:
        ways = ["", "", " DESC", " DESC", " NULLS LAST", " DESC NULLS FIRST"]
        return ", ".join(key + self.pick(*ways) for key in keys)

    def shuffled(self, scope: Scope) -> list[str]:
        return [column.sql for column in self.random.sample(scope, len(scope))]

    def window(self, scope: Scope, kind: str, counts_rows: bool) -> str:
        """One that counts rows sorts by all columns, so that only equal rows tie."""
        keys = [self.value(scope, self.kind()) for _ in range(self.random.choice([0, 1, 1, 1, 2]))]
        partition = f"PARTITION BY {', '.join(keys)} " if keys else ""
        value = self.value(scope, kind)
        if counts_rows:
            over = f"{partition}ORDER BY {self.directed(self.shuffled(scope))}"
            start = self.pick("UNBOUNDED PRECEDING", "2 PRECEDING", "CURRENT ROW")
            end = self.pick("CURRENT ROW", "1 FOLLOWING", "UNBOUNDED FOLLOWING")
            framed = f" OVER ({over} ROWS BETWEEN {start} AND {end})"
            choices = [
                f"{self.pick('lag', 'lead')}({value}) OVER ({over})",
                f"{self.pick('first_value', 'last_value')}({value}){framed}",
                self.aggregate(scope, kind, is_window=True).format(framed),
            ]
            if kind == "int":
                choices += [f"row_number() OVER ({over})", f"ntile(3) OVER ({over})"]
            return self.pick(*choices)
        over = f"{partition}ORDER BY {self.directed([self.value(scope, 'int')])}"
        if kind == "int" and self.chance(0.4):
            return f"{self.pick('rank', 'dense_rank')}() OVER ({over})"
        over = self.pick(partition, over, f"{over} RANGE BETWEEN 2 PRECEDING AND 1 FOLLOWING")
        return self.aggregate(scope, kind, is_window=True).format(f" OVER ({over})")
