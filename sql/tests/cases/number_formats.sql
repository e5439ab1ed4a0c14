-- Pictures.
SELECT to_char(m, '990.00') a, to_char(m, 'S00.000') b, to_char(m, '9.9') c, to_char(m, '$99.99PR') d, to_varchar(m, 'MI99D99') e, to_char(m, '99.99S') f FROM t
-- => [["a: string", "b: string", "c: string", "d: string", "e: string", "f: string"], ["  1.25", "+01.250", "#.#", "$ 1.25  ", "  1.25", " 1.25+"], ["  2.50", "-02.500", "2.5", "<$ 2.50>", " -2.50", " 2.50-"], [null, null, null, null, null, null], [" 99.99", "+99.990", "#.#", "$99.99  ", " 99.99", "99.99+"], ["  0.01", "+00.010", "#.#", "$ 0.01  ", "  0.01", " 0.01+"], ["  5.00", "+05.000", "5.0", "$ 5.00  ", "  5.00", " 5.00+"]]
SELECT to_char(n * 100, '9,999') a, to_char(n, '0G000MI') b, to_char(n, 'S9,999') c, to_char(n, '99.') d, to_char(id - 1, '9') e, to_char(string(n), '99.9') f FROM t
-- => [["a: string", "b: string", "c: string", "d: string", "e: string", "f: string"], ["1,000", "0,010 ", "   +10", "10 ", " ", "10.0"], [null, null, null, null, "1", null], ["3,000", "0,030 ", "   +30", "30 ", "2", "30.0"], ["1,000", "0,010 ", "   +10", "10 ", "3", "10.0"], ["  700", "0,007-", "    -7", " 7 ", "4", " 7.0"], ["3,000", "0,030 ", "   +30", "30 ", "5", "30.0"]]
SELECT v, try_to_number(v, '9,999.99') a, try_to_number(v, '000') b, try_to_number(v, 'S$99') c, try_to_number(v, '99PR') d, try_to_number(v, '99.9MI') e FROM VALUES ('3,210.5'), ('3210'), ('021'), ('21'), ('-$21'), ('+$2'), ('<21>'), ('<21'), ('2.5-'), (' 2 1'), ('.75') x(v)
-- => [["v: string", "a: decimal(6,2)", "b: decimal(3,0)", "c: decimal(2,0)", "d: decimal(2,0)", "e: decimal(3,1)"], ["3,210.5", "3210.50", null, null, null, null], ["3210", null, null, null, null, null], ["021", "21.00", "21", null, null, null], ["21", "21.00", null, null, "21", "21.0"], ["-$21", null, null, "-21", null, null], ["+$2", null, null, "2", null, null], ["<21>", null, null, null, "-21", null], ["<21", null, null, null, null, null], ["2.5-", null, null, null, null, "-2.5"], [" 2 1", "21.00", null, null, "21", "21.0"], [".75", "0.75", null, null, null, null]]
SELECT to_number('$6,000.25', '$9,000.00')
-- => [["to_number($6,000.25, $9,000.00): decimal(6,2)"], ["6000.25"]]
SELECT to_number('six', '9')
-- => error
SELECT to_char(1, '9$')
-- => error
SELECT to_char(1, '9,,9')
-- => error
SELECT to_char(1, 'S9S')
-- => error
SELECT to_char(id, k) FROM t
-- => error
-- Patterns of DecimalFormat.
SELECT format_number(m, '0.0;[0.0]') a, format_number(m * 1000, '0.00E0') b, format_number(m * 1000, '##0.0E00') c, format_number(m, "'#'0.# it''s") d, format_number(m, '¤#.') e, format_number(m, '0‰') f FROM t
-- => [["a: string", "b: string", "c: string", "d: string", "e: string", "f: string"], ["1.2", "1.25E3", "1.25E03", "#1.2 it's", "$1.", "1250‰"], ["[2.5]", "-2.50E3", "-2.5E03", "-#2.5 it's", "-$2.", "-2500‰"], [null, null, null, null, null, null], ["100.0", "1.00E5", "99.99E03", "#100 it's", "$100.", "99990‰"], ["0.0", "1.00E1", "10E00", "#0 it's", "$0.", "10‰"], ["5.0", "5.00E3", "5.0E03", "#5 it's", "$5.", "5000‰"]]
-- printf.
SELECT format_string('%g|%.3g|%.2g|%<.1f', double(m), double(m) / 100000, double(m) * 100) a, format_string('%#x|%<#o|%<#07x', id * 40) b FROM t WHERE m IS NOT NULL
-- => [["a: string", "b: string"], ["1.25000|1.25e-05|1.3e+02|125.0", "0x28|050|0x00028"], ["-2.50000|-2.50e-05|-2.5e+02|-250.0", "0x50|0120|0x00050"], ["99.9900|0.00100|1.0e+04|9999.0", "0xa0|0240|0x000a0"], ["0.0100000|1.00e-07|1.0|1.0", "0xc8|0310|0x000c8"], ["5.00000|5.00e-05|5.0e+02|500.0", "0xf0|0360|0x000f0"]]
-- Only a literal counts with just its own digits beside a decimal.
SELECT m / 7 a, m / CAST(7 AS int) b, m * int(7) c, m * +(7) d, m % CAST(7 AS bigint) e, m * 7Y f, NULL / m g FROM t
-- => [["a: decimal(8,6)", "b: decimal(15,13)", "c: decimal(15,2)", "d: decimal(15,2)", "e: decimal(4,2)", "f: decimal(8,2)", "g: double"], ["0.178571", "0.1785714285714", "8.75", "8.75", "1.25", "8.75", null], ["-0.357143", "-0.3571428571429", "-17.50", "-17.50", "-2.50", "-17.50", null], [null, null, null, null, null, null, null], ["14.284286", "14.2842857142857", "699.93", "699.93", "1.99", "699.93", null], ["0.001429", "0.0014285714286", "0.07", "0.07", "0.01", "0.07", null], ["0.714286", "0.7142857142857", "35.00", "35.00", "5.00", "35.00", null]]
SELECT 123456789012345678901234 div 1 a, floor(7.5, -45) b, pow(-1, double('inf')) c, string(double('5e-324')) d, bit_count(true) e, NULL | 3Y f, double('-nan') g
-- => [["a: bigint", "b: decimal(38,0)", "c: double", "d: string", "e: int", "f: tinyint", "g: double"], ["-7269072992350064654", "0", "NaN", "4.9E-324", "1", null, null]]
SELECT conv(v, 16, 10) a, conv(v, 16, -10) b FROM VALUES ('-1F'), ('-0'), ('-8000000000000001'), ('8000000000000001'), ('-123456789ABCDEF012') x(v)
-- => [["a: string", "b: string"], ["18446744073709551585", "-31"], ["0", "-0"], ["18446744073709551615", "-9223372036854775807"], ["9223372036854775809", "-9223372036854775807"], ["18446744073709551615", "-1"]]
SELECT xxhash64(CAST(m AS decimal(25, 2))) a, xxhash64(array(CAST(m AS decimal(25, 2))), struct(make_ym_interval(id), k)) b, xxhash64(make_interval(1, 2, 3, 4, id)) c FROM t
-- => [["a: bigint", "b: bigint", "c: bigint"], ["284054986895877072", "2918781289612264115", "2002395986448966333"], ["-4242353858748971727", "-8868681060172508161", "1602643171426791122"], ["42", "-1961979808856322276", "3076606884346539964"], ["1251986402853117132", "-8019320040723578814", "-8154051302948423787"], ["6668291691252061002", "-6701956954805682192", "2277779084959284036"], ["-2642376759066732121", "-7275085674081866291", "4590810363374883675"]]
-- Java prints large whole numbers with more than the shortest digits.
SELECT string(float(id * 987654321L)) a, string(double(id * 1234567890123456789L)) b, CAST(double(-id * 123456789012345678L) AS decimal(20, 0)) c, string(float(id * 1e9)) d FROM t
-- => [["a: string", "b: string", "c: decimal(20,0)", "d: string"], ["9.8765434E8", "1.23456789012345677E18", "-123456789012345680", "1.0E9"], ["1.97530867E9", "2.4691357802469135E18", "-246913578024691360", "2.0E9"], ["2.96296294E9", "3.7037036703703706E18", "-370370367037037060", "3.0E9"], ["3.95061734E9", "4.9382715604938271E18", "-493827156049382720", "4.0E9"], ["4.9382717E9", "6.1728394506172836E18", "-617283945061728380", "5.0E9"], ["5.9259259E9", "7.4074073407407411E18", "-740740734074074110", "6.0E9"]]
