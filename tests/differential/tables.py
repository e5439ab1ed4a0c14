"""Seeded tables for the generated queries. All have the same columns."""

from random import Random

Value = int | float | str | None

SCHEMA = "id INT, k INT, v INT, s STRING, x DOUBLE"
KINDS = {"id": "int", "k": "int", "v": "int", "s": "text", "x": "double"}
TEXTS = ["a", "b", "c", "dd"]

# The sizes overlap, so that either side of a join can be the smaller.
SIZES = {"p": (10, 40), "q": (4, 25), "r": (2, 8), "single": (1, 1), "vacant": (0, 0)}


def make_tables(random: Random) -> dict[str, list[list[Value]]]:
    return {name: make_rows(random, random.randint(*sizes)) for name, sizes in SIZES.items()}


def make_rows(random: Random, count: int) -> list[list[Value]]:
    """Ids ascend, so that a filter on them rules out whole files."""
    null_share = random.choice([0.0, 0.1, 0.3])

    def or_null(value: Value) -> Value:
        return None if random.random() < null_share else value

    return [
        [
            row + 1,
            or_null(random.randrange(6)),
            or_null(random.randrange(-3, 20)),
            or_null(random.choice(TEXTS)),
            # Quarters add up exactly, in any order.
            or_null(random.randrange(1, 24) / 4),
        ]
        for row in range(count)
    ]
