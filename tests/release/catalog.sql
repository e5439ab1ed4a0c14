CREATE DATABASE shop;
CREATE TABLE shop.sales USING parquet PARTITIONED BY (day) AS
  SELECT * FROM VALUES
    (1, 2.50, array('new', 'red'), named_struct('city', 'Zürich'), DATE '2024-01-30'),
    (2, 10.00, array('old'), named_struct('city', 'Graz'), DATE '2024-01-31'),
    (3, NULL, NULL, NULL, NULL)
  AS t(id, price, tags, buyer, day);
CREATE TABLE shop.returns (id INT, at TIMESTAMP, reasons MAP<STRING, INT>) USING orc;
INSERT INTO shop.returns VALUES (2, TIMESTAMP '2024-02-01 08:30:00', map('late', 1));
CREATE TABLE shop.wishes (wish STRING) USING json;
CREATE TABLE notes USING json AS SELECT 'first' AS note, true AS `is read`;
CREATE TABLE prices USING csv OPTIONS (header true, sep ';') LOCATION 'outside';
USE shop;
CREATE VIEW kept AS SELECT id, price FROM sales WHERE id NOT IN (SELECT id FROM returns);
