"""Records the names that Spark gives time zones, in sql/src/text/zone_names.tsv.

    python3 sql/tests/record_zone_names.py

Needs pyspark 3.5 and Java 17, whose names are those of the Unicode CLDR.
"""

import os
from pathlib import Path
from typing import Any

from pyspark.sql import SparkSession

TARGET = Path(__file__).parent.parent / "src/text/zone_names.tsv"


def table(java: Any) -> str:
    """One line for each set of names: the six names, the zone each is read as, and their zones."""
    locale = java.util.Locale.US
    known = set(java.time.ZoneId.getAvailableZoneIds())
    zones: dict[tuple[str, ...], list[str]] = {}
    for row in java.text.DateFormatSymbols.getInstance(locale).getZoneStrings():
        zone, *names = row
        if zone in known and not zone.startswith("SystemV/"):
            zones.setdefault(tuple(names), []).append(zone)
    formats = [java.time.format.DateTimeFormatter.ofPattern(p, locale) for p in ("zzzz", "z")]
    query = java.time.temporal.TemporalQueries.zoneId()

    def meaning(index: int, name: str) -> str:
        if name.startswith("GMT") and name != "GMT":
            return ""
        return str(formats[index % 2].parse(name).query(query).getId())

    lines = []
    for group, members in sorted(zones.items()):
        meanings = [meaning(index, name) for index, name in enumerate(group)]
        if len(set(meanings)) == 1:
            meanings = meanings[:1]
        lines.append("\t".join(["|".join(group), "|".join(meanings), " ".join(sorted(members))]))
    return "\n".join(lines) + "\n"


def main() -> None:
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    builder = SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false")
    jvm: Any = builder.getOrCreate()._jvm
    TARGET.write_text(table(jvm.java), encoding="utf-8")


if __name__ == "__main__":
    main()
