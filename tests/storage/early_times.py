"""Files with times on which calendars and time zones disagree."""

from recording import record

READER_ZONE = "America/Los_Angeles"
TIMES = [
    "0001-01-01 00:00:00",
    "1000-02-28 23:30:00",
    "1500-06-01 12:00:00",
    "1582-10-15 00:30:00",
    "1850-06-01 12:00:00",
    "1899-12-30 12:00:00",
    "1960-07-01 12:00:00.25",
    "1969-12-31 23:59:58.5",
    "1970-01-01 03:00:00.5",
    "2024-07-01 12:00:00",
    "2150-07-01 12:00:00",
    "9999-12-30 23:59:59",
]


def write_early_times(spark, root):
    clocks = spark.sparkContext._jvm.java.util.TimeZone

    def move_to(zone):
        clocks.setDefault(clocks.getTimeZone(zone))
        spark.conf.set("spark.sql.session.timeZone", zone)

    def rows(more=""):
        values = ", ".join(f"('{time}')" for time in TIMES)
        columns = f"date(s) AS d, timestamp(s) AS t, array(timestamp(s)) AS a{more}"
        return spark.sql(f"SELECT {columns} FROM VALUES {values} v(s)").coalesce(1)

    names = []

    def save(frame, name, **options):
        frame.write.options(**options).format(name.split(".")[-1]).save(f"{root}/times/{name}")
        names.append(name)

    without_zone = ", to_timestamp_ntz(s) AS n"
    for zone, dates, int96, kind in [
        (READER_ZONE, "CORRECTED", "CORRECTED", "INT96"),
        (READER_ZONE, "LEGACY", "LEGACY", "INT96"),
        (READER_ZONE, "CORRECTED", "LEGACY", "INT96"),
        (READER_ZONE, "LEGACY", "CORRECTED", "INT96"),
        ("Europe/Paris", "LEGACY", "CORRECTED", "TIMESTAMP_MICROS"),
    ]:
        move_to(zone)
        spark.conf.set("spark.sql.parquet.datetimeRebaseModeInWrite", dates)
        spark.conf.set("spark.sql.parquet.int96RebaseModeInWrite", int96)
        spark.conf.set("spark.sql.parquet.outputTimestampType", kind)
        save(rows(without_zone), f"{dates}-{int96}-{kind}.parquet")
    for number, zone in enumerate([READER_ZONE, "PST", "GMT+08:00", "Asia/Kolkata", "UTC"]):
        move_to(zone)
        save(rows(without_zone), f"zone-{number}.orc")
    # Spark itself misreads the evening before a Julian leap day from such a file.
    save(rows().where("year(d) != 1000"), "proleptic.orc", **{"orc.proleptic.gregorian": "true"})
    intervals = spark.sql("SELECT INTERVAL 14 MONTHS AS m, array(INTERVAL 3 DAYS) AS d")
    save(intervals, "intervals.orc")
    save(intervals, "intervals.parquet")

    move_to(READER_ZONE)
    for name in names:
        stored = spark.read.format(name.split(".")[-1]).load(f"{root}/times/{name}")
        record(stored.selectExpr("string(struct(*)) AS row"), root, name)
    move_to("UTC")
