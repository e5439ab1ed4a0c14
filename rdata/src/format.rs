//! The constants of R's serialization format ("R Internals", section 1.8).

pub const MAGIC: &[u8] = b"B\n";
pub const VERSION: i32 = 2;
/// R 2.3.0, the first to read version 2.
pub const OLDEST_READER: i32 = 0x02_03_00;

pub const SYMBOL: i32 = 1;
pub const PAIRLIST: i32 = 2;
pub const CLOSURE: i32 = 3;
pub const ENVIRONMENT: i32 = 4;
pub const PROMISE: i32 = 5;
pub const CALL: i32 = 6;
pub const SPECIAL: i32 = 7;
pub const BUILTIN: i32 = 8;
pub const CHARS: i32 = 9;
pub const LOGICAL: i32 = 10;
pub const INTEGER: i32 = 13;
pub const DOUBLE: i32 = 14;
pub const COMPLEX: i32 = 15;
pub const STRINGS: i32 = 16;
pub const DOTS: i32 = 17;
pub const LIST: i32 = 19;
pub const EXPRESSIONS: i32 = 20;
pub const BYTECODE: i32 = 21;
pub const EXTERNAL_POINTER: i32 = 22;
pub const WEAK_REFERENCE: i32 = 23;
pub const RAW: i32 = 24;
pub const S4: i32 = 25;
pub const PAIRLIST_WITH_ATTRIBUTES: i32 = 239;
pub const CALL_WITH_ATTRIBUTES: i32 = 240;
pub const BASE_ENVIRONMENT: i32 = 241;
pub const EMPTY_ENVIRONMENT: i32 = 242;
pub const BYTECODE_REFERENCE: i32 = 243;
pub const BYTECODE_DEFINITION: i32 = 244;
pub const PACKAGE: i32 = 248;
pub const NAMESPACE: i32 = 249;
pub const BASE_NAMESPACE: i32 = 250;
pub const MISSING_ARGUMENT: i32 = 251;
pub const UNBOUND: i32 = 252;
pub const GLOBAL_ENVIRONMENT: i32 = 253;
pub const NULL: i32 = 254;
pub const REFERENCE: i32 = 255;

pub const IS_OBJECT: i32 = 1 << 8;
pub const HAS_ATTRIBUTES: i32 = 1 << 9;
pub const HAS_TAG: i32 = 1 << 10;
pub const LATIN1: i32 = 1 << 14;
pub const UTF8: i32 = 1 << 15;

pub const NA_INTEGER: i32 = i32::MIN;
/// The NaN whose low word is 1954.
pub const NA_DOUBLE: f64 = f64::from_bits(0x7FF0_0000_0000_07A2);
