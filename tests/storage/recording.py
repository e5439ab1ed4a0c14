"""Writes down what Spark reads, for embr to be held to."""

import pathlib


def record(frame, root, name):
    rows = frame.selectExpr("to_json(struct(*), map('ignoreNullFields', 'false'))").collect()
    assert rows, name
    folder = pathlib.Path(root, "expected")
    folder.mkdir(exist_ok=True)
    (folder / name).write_text("".join(row[0] + "\n" for row in rows), "utf-8")
