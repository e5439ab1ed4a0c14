//! The encodings of ORC's streams, in version 1 of its run lengths.

pub(super) fn varint(bytes: &mut Vec<u8>, mut number: u128) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

pub(super) fn zigzag(number: i128) -> u128 {
    ((number << 1) ^ (number >> 127)) as u128
}

/// Runs of 3 to 130 equal values, and up to 128 other values between them.
fn runs<T: Copy + PartialEq>(
    mut values: &[T],
    has_step: bool,
    put: impl Fn(&mut Vec<u8>, T),
) -> Vec<u8> {
    let mut bytes = Vec::new();
    while let Some(&first) = values.first() {
        let run = values.iter().take(130).take_while(|value| **value == first).count();
        let taken = if run >= 3 {
            bytes.push(run as u8 - 3);
            bytes.extend(has_step.then_some(0));
            put(&mut bytes, first);
            run
        } else {
            let next_run = values
                .windows(3)
                .take(128)
                .position(|three| three[0] == three[1] && three[1] == three[2]);
            let count = next_run.unwrap_or(values.len().min(128));
            bytes.push((256 - count) as u8);
            values[..count].iter().for_each(|value| put(&mut bytes, *value));
            count
        };
        values = &values[taken..];
    }
    bytes
}

pub(super) fn bytes(values: &[u8]) -> Vec<u8> {
    runs(values, false, Vec::push)
}

pub(super) fn booleans(values: &[bool]) -> Vec<u8> {
    let pack = |eight: &[bool]| {
        eight.iter().zip((0..8).rev()).fold(0, |byte, (bit, place)| byte | u8::from(*bit) << place)
    };
    bytes(&values.chunks(8).map(pack).collect::<Vec<_>>())
}

pub(super) fn signed(values: &[i64]) -> Vec<u8> {
    runs(values, true, |bytes, number| varint(bytes, zigzag(number.into())))
}

pub(super) fn unsigned(values: &[i64]) -> Vec<u8> {
    runs(values, true, |bytes, number| varint(bytes, number as u128))
}
