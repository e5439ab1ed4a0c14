//! Every type of CQL, both ways. The server's own JSON says what has been stored.

use serde_json::json;

use super::*;

/// A column's name, its type in CQL and in SQL, a value in CQL, and that value as SQL prints it.
const COLUMNS: &[[&str; 5]] = &[
    ["a", "ascii", "string", "'plain'", "plain"],
    ["b", "bigint", "bigint", "-9223372036854775808", "-9223372036854775808"],
    ["c", "blob", "binary", "0x6869", "hi"],
    ["d", "boolean", "boolean", "true", "true"],
    ["e", "date", "date", "'1969-12-31'", "1969-12-31"],
    [
        "f",
        "decimal",
        "decimal(38,18)",
        "-12345678901234567890.25",
        "-12345678901234567890.250000000000000000",
    ],
    ["g", "double", "double", "0.1", "0.1"],
    ["h", "duration", "string", "-1y2mo3d4h5m6s7ms8us9ns", "-1y2mo3d4h5m6s7ms8us9ns"],
    ["i", "float", "float", "0.1", "0.1"],
    ["j", "inet", "string", "'2001:db8::1'", "2001:db8::1"],
    ["k", "int", "int", "-2147483648", "-2147483648"],
    ["l", "smallint", "smallint", "32767", "32767"],
    ["m", "text", "string", "'it''s 名'", "it's 名"],
    ["n", "time", "bigint", "'23:59:59.999999999'", "86399999999999"],
    ["o", "timestamp", "timestamp", "'1969-12-31 23:59:59.999Z'", "1969-12-31 23:59:59.999"],
    [
        "p",
        "timeuuid",
        "string",
        "8d1c9f60-5b7a-11ee-8c99-0242ac120002",
        "8d1c9f60-5b7a-11ee-8c99-0242ac120002",
    ],
    ["q", "tinyint", "tinyint", "-128", "-128"],
    [
        "r",
        "uuid",
        "string",
        "F3A0C1DE-0000-4000-8000-00000000000A",
        "f3a0c1de-0000-4000-8000-00000000000a",
    ],
    ["s", "varint", "decimal(38,0)", "-18446744073709551616", "-18446744073709551616"],
    ["t", "list<int>", "array<int>", "[2, 1, 2]", "[2, 1, 2]"],
    ["u", "set<text>", "array<string>", "{'b', '', 'a'}", "[, a, b]"],
    [
        "v",
        "map<date, frozen<list<double>>>",
        "map<date,array<double>>",
        "{'2024-02-29': [1.5], '1900-01-01': []}",
        "{1900-01-01 -> [], 2024-02-29 -> [1.5]}",
    ],
    [
        "w",
        "tuple<int, text, float>",
        "struct<0:int,1:string,2:float>",
        "(1, null, 2.5)",
        "{1, null, 2.5}",
    ],
    ["x", "\"Place\"", "struct<city:string,Zip:int>", "{city: 'Graz'}", "{Graz, null}"],
    [
        "y",
        "list<frozen<\"Place\">>",
        "array<struct<city:string,Zip:int>>",
        "[{\"Zip\": 8010}]",
        "[{null, 8010}]",
    ],
    [
        "z",
        "frozen<map<tuple<int, int>, set<uuid>>>",
        "map<struct<0:int,1:int>,array<string>>",
        "{(1, 2): {}}",
        "{{1, 2} -> []}",
    ],
];

pub fn every_type(setup: &Setup) -> Result<()> {
    let all =
        |part: fn(&[&str; 5]) -> String| COLUMNS.iter().map(part).collect::<Vec<_>>().join(", ");
    let columns = all(|[name, own_type, ..]| format!("{name} {own_type}"));
    let names = all(|column| column[0].into());
    let values = all(|column| column[3].into());
    setup.server.run(&format!(
        "CREATE TYPE dev.\"Place\" (city text, \"Zip\" int);
        CREATE TABLE dev.typed (id int PRIMARY KEY, {columns});
        CREATE TABLE dev.copied (id int PRIMARY KEY, {columns});
        INSERT INTO dev.typed (id, {names}) VALUES (1, {values});
        INSERT INTO dev.typed (id) VALUES (2)"
    ));
    // No other test has this login, so its connection is new, and must still find the node.
    let frame = setup.read(
        "typed",
        &[
            ("spark.cassandra.connection.localDC", "datacenter1"),
            ("spark.cassandra.query.retry.count", "5"),
        ],
    )?;
    let types: Vec<_> =
        COLUMNS.iter().map(|column| (column[0].to_owned(), column[2].to_owned())).collect();
    assert_eq!(frame.columns()[1..], types);
    let full = format!("{{1, {}}}", all(|column| column[4].into()));
    assert_eq!(texts(&frame)?, [full, format!("{{2, {}}}", all(|_| "null".into()))]);

    frame.create_temp_view("typed")?;
    setup.append("SELECT * FROM typed", "copied")?;
    let stored = |table| setup.server.json(&format!("SELECT JSON * FROM dev.{table}"));
    assert_eq!(stored("copied"), stored("typed"));
    Ok(())
}

pub fn misfits_in_reads(setup: &Setup) -> Result<()> {
    setup.server.run(
        "CREATE TABLE dev.wide (id int PRIMARY KEY, fine decimal, huge varint, late timestamp, blank int);
        INSERT INTO dev.wide (id, fine, huge, late, blank) VALUES
            (300, 1.0000000000000000001, 100000000000000000000000000000000000000, 9223372036854775807, blobAsInt(0x))",
    );
    let frame = setup.read("wide", &[])?;
    let column = |name| texts(&frame.select(&[name])?);
    refused(
        column("fine"),
        "column fine of dev.wide: 1.0000000000000000001 does not fit the type decimal(38,18)",
    );
    refused(column("huge"), "does not fit the type decimal(38,0)");
    refused(column("late"), "does not fit the type timestamp");
    assert_eq!(column("blank")?, ["{null}"]);

    let with_schema = |schema| {
        let reader =
            setup.session.read("cassandra").option("keyspace", "dev").option("table", "wide");
        texts(&reader.schema(schema).load().wait()?)
    };
    let all_digits = "{100000000000000000000000000000000000000, 1.0000000000000000001, 300.0}";
    assert_eq!(with_schema("HUGE string, fine decimal(20,19), id double")?, [all_digits]);
    refused(with_schema("id tinyint"), "300 does not fit the type tinyint");
    refused(with_schema("other int"), "has no column other; it has blank, fine, huge, id, late");
    Ok(())
}

pub fn conversions_in_writes(setup: &Setup) -> Result<()> {
    let write = |value: &str, column: &str| {
        setup.append(&format!("SELECT 9 AS id, {value} AS {column}"), "copied")
    };
    for (value, column, stored) in [
        ("3D", "k", json!(3)),
        ("'42'", "q", json!(42)),
        ("0.1D", "f", json!(0.1)),
        ("0.1D", "i", json!(0.1)),
        ("7", "m", json!("7")),
        ("'2024-02-29'", "e", json!("2024-02-29")),
        ("DATE '2024-02-29'", "o", json!("2024-02-29 00:00:00.000Z")),
        ("'2w'", "h", json!("14d")),
        ("array(1D, 2D)", "t", json!([1, 2])),
        ("named_struct('zip', 1)", "x", json!({ "city": null, "\"Zip\"": 1 })),
        ("NULL", "k", json!(null)),
    ] {
        write(value, column)?;
        let rows = setup.server.json(&format!("SELECT JSON {column} FROM dev.copied WHERE id = 9"));
        assert_eq!(rows[0][column], stored, "{value}");
    }
    for (value, column, words) in [
        ("1.5D", "k", "cannot write the int column k of dev.copied: 1.5 does not fit"),
        ("128", "q", "128 does not fit"),
        ("double('NaN')", "f", "NaN does not fit"),
        ("1e39D", "i", "1e39 does not fit"),
        ("9007199254740993L", "g", "9007199254740993 does not fit"),
        ("'é'", "a", "'é' does not fit"),
        ("'f3a0c1de-0000-4000-8000-00000000000a'", "p", "timeuuid column p"),
        ("'2024-02-29 12:00'", "e", "date column e"),
        ("86400000000000L", "n", "time column n"),
        ("TIMESTAMP '2024-01-01 00:00:00.0001'", "o", "whole milliseconds"),
        ("array(1, NULL)", "t", "a collection cannot hold a null"),
        ("struct(1, 'a')", "w", "does not fit"),
        ("named_struct('town', 'Graz')", "x", "the type Place has no field town"),
        ("array(1)", "m", "a value of the type array<int> does not fit"),
    ] {
        refused(write(value, column), words);
    }
    Ok(())
}
