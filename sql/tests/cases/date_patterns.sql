-- Years of any size.
SELECT DATE '654321-07-08' a, year(make_date(400000, 2, 29)) b, dayofweek(DATE '-300000-01-01') c, timestamp_micros(9000000000000000000) d
-- => [["a: date", "b: int", "c: int", "d: timestamp"], ["+654321-07-08", "400000", "7", "+287168-08-24 16:00:00"]]
SELECT date_format(v, 'y|yy|yyyy|yyyyyy') a, date_format(v, 'yyyy G|GGGG') b FROM VALUES (TIMESTAMP '-0753-04-21'), (TIMESTAMP '0987-01-01'), (TIMESTAMP '23456-01-01') x(v)
-- => [["a: string", "b: string"], ["-753|53|-0753|-000753", "0754 BC|Before Christ"], ["987|87|0987|000987", "0987 AD|Anno Domini"], ["23456|56|+23456|023456", "+23456 AD|Anno Domini"]]
SELECT to_date('753 BC', 'y G') a, to_date('-0753', 'yyyy') b, to_date('+23456', 'yyyy') c, to_date('19870605', 'yMMdd') d
-- => [["a: date", "b: date", "c: date", "d: date"], ["-0752-01-01", "-0753-01-01", "+23456-01-01", "1987-06-05"]]
SELECT timestamp_seconds(1e15BD)
-- => error
SELECT timestamp_seconds(0.0000005)
-- => error
-- Fields must agree.
SELECT to_date(v, 'yyyy MM DDD') a, to_date(v, 'yyyy dd DDD') b FROM VALUES ('2024 02 033'), ('2024 03 033'), ('2024 12 366'), ('2023 12 366') x(v)
-- => [["a: date", "b: date"], ["2024-02-02", "2024-02-02"], [null, null], ["2024-12-31", null], [null, null]]
SELECT to_timestamp('15 PM', 'HH a') a, to_timestamp('15 AM', 'HH a') b, to_timestamp('12:30 am', 'hh:mm a') c, to_timestamp('7 8', 'H[ m') d
-- => [["a: timestamp", "b: timestamp", "c: timestamp", "d: timestamp"], ["1970-01-01 15:00:00", null, "1970-01-01 00:30:00", "1970-01-01 07:08:00"]]
SELECT to_date('2 2024', 'Q yyyy')
-- => error
SELECT date_format(DATE '2024-01-01', 'yyyy#')
-- => error
-- Offsets, ids and names of zones. A name stands for a region.
SELECT to_timestamp('2024-07-01 10 ' || v, 'yyyy-MM-dd HH z') a, to_timestamp('2024-01-01 10 ' || v, 'yyyy-MM-dd HH z') b FROM VALUES ('EST'), ('MDT'), ('cest'), ('JST'), ('UTC'), ('Asia/Dubai'), ('+02:00'), ('GMT+03:00'), ('nowhere') x(v)
-- => [["a: timestamp", "b: timestamp"], ["2024-07-01 14:00:00", "2024-01-01 15:00:00"], ["2024-07-01 16:00:00", "2024-01-01 17:00:00"], ["2024-07-01 08:00:00", "2024-01-01 09:00:00"], ["2024-07-01 01:00:00", "2024-01-01 01:00:00"], ["2024-07-01 10:00:00", "2024-01-01 10:00:00"], ["2024-07-01 06:00:00", "2024-01-01 06:00:00"], ["2024-07-01 08:00:00", "2024-01-01 08:00:00"], ["2024-07-01 07:00:00", "2024-01-01 07:00:00"], [null, null]]
SELECT to_timestamp('2024-07-01 Mountain Standard Time', 'yyyy-MM-dd zzzz') a, to_timestamp('2024-07-01 GMT-3:30', 'yyyy-MM-dd O') b, to_timestamp('2024-07-01 GMT+02:00', 'yyyy-MM-dd OOOO') c, to_timestamp('2024-07-01 JST', 'yyyy-MM-dd VV') d
-- => [["a: timestamp", "b: timestamp", "c: timestamp", "d: timestamp"], ["2024-07-01 06:00:00", "2024-07-01 03:30:00", "2024-06-30 22:00:00", null]]
SELECT to_timestamp('2024-07-01 +0530', 'yyyy-MM-dd X') a, to_timestamp('2024-07-01 +0530', 'yyyy-MM-dd XXX') b, to_timestamp('2024-07-01 -05:30', 'yyyy-MM-dd xxx') c, to_date('2024-07-01 02 +0530', 'yyyy-MM-dd HH Z') d
-- => [["a: timestamp", "b: timestamp", "c: timestamp", "d: date"], ["2024-06-30 18:30:00", null, "2024-07-01 05:30:00", "2024-06-30"]]
SELECT date_format(TIMESTAMP '2024-07-01', 'O|OOOO|z|zzzz|VV|X|ZZZZ') a
-- => [["a: string"], ["GMT|GMT|UTC|Coordinated Universal Time|UTC|Z|GMT"]]
SET spark.sql.session.timeZone=America/St_Johns
-- => [["key: string", "value: string"], ["spark.sql.session.timeZone", "America/St_Johns"]]
SELECT date_format(v, 'O|OOOO|z|zzzz|v|VV|X|XXXX|XXXXX|ZZZZ') a FROM VALUES (TIMESTAMP '2024-07-01'), (TIMESTAMP '2024-01-01'), (TIMESTAMP '1850-01-01') x(v)
-- => [["a: string"], ["GMT-2:30|GMT-02:30|NDT|Newfoundland Daylight Time|NT|America/St_Johns|-0230|-0230|-02:30|GMT-02:30"], ["GMT-3:30|GMT-03:30|NST|Newfoundland Standard Time|NT|America/St_Johns|-0330|-0330|-03:30|GMT-03:30"], ["GMT-3:30:52|GMT-03:30:52|NST|Newfoundland Standard Time|NT|America/St_Johns|-0330|-033052|-03:30:52|GMT-03:30:52"]]
SELECT date_format(TIMESTAMP_NTZ '2024-07-01 10:00:00', 'HH XXX') a, unix_timestamp(TIMESTAMP_NTZ '2024-07-01 10:00:00') b
-- => [["a: string", "b: bigint"], ["10 -02:30", "1719828000"]]
SET spark.sql.session.timeZone=Europe/Dublin
-- => [["key: string", "value: string"], ["spark.sql.session.timeZone", "Europe/Dublin"]]
SELECT date_format(v, 'O|z|zzzz') a FROM VALUES (TIMESTAMP '2024-07-01'), (TIMESTAMP '2024-01-01') x(v)
-- => [["a: string"], ["GMT+1|IST|Irish Standard Time"], ["GMT|GMT|Greenwich Mean Time"]]
