//! Bytes to text and back, so that whatever an edit does not touch keeps its bytes.

use encoding_rs::WINDOWS_1252;

use super::Cause;

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";
/// How much of a file decides whether it is text.
const SAMPLE: usize = 8000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Encoding {
    form: Form,
    byte_order_mark: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Form {
    Utf8,
    Utf16 {
        big_endian: bool,
    },
    /// Any code page that extends ASCII. Windows-1252 gives each byte a character of its own, so
    /// another page's comments may look wrong in a report, but are written back as they were.
    Legacy,
}

pub(super) fn decode(mut bytes: Vec<u8>) -> Result<(String, Encoding), Cause> {
    match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err(Cause::Utf32),
        [0xFF, 0xFE, ..] => return decode_utf16(&bytes[2..], false, true),
        [0xFE, 0xFF, ..] => return decode_utf16(&bytes[2..], true, true),
        _ => {}
    }
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    if sample.contains(&0) {
        let big_endian = unmarked_utf16_order(sample).ok_or(Cause::Binary)?;
        return decode_utf16(&bytes, big_endian, false).map_err(|_| Cause::Binary);
    }
    let byte_order_mark = bytes.starts_with(UTF8_MARK);
    if byte_order_mark {
        bytes.drain(..UTF8_MARK.len());
    }
    let (text, form) = match String::from_utf8(bytes) {
        Ok(text) => (text, Form::Utf8),
        Err(error) => {
            (WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into(), Form::Legacy)
        }
    };
    Ok((text, Encoding { form, byte_order_mark }))
}

pub(super) fn encode(text: &str, encoding: Encoding) -> Result<Vec<u8>, Cause> {
    let mark = if encoding.byte_order_mark { UTF8_MARK } else { &[] };
    match encoding.form {
        Form::Utf8 => Ok([mark, text.as_bytes()].concat()),
        Form::Legacy => match WINDOWS_1252.encode(text) {
            (bytes, _, false) => Ok([mark, &bytes].concat()),
            _ => Err(Cause::Unencodable),
        },
        Form::Utf16 { big_endian } => {
            let mark = encoding.byte_order_mark.then_some(0xFEFF);
            let to_bytes = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
            Ok(mark.into_iter().chain(text.encode_utf16()).flat_map(to_bytes).collect())
        }
    }
}

/// Code is mostly ASCII, so in UTF-16 most units are a zero beside a printable byte.
fn unmarked_utf16_order(sample: &[u8]) -> Option<bool> {
    let units = sample.as_chunks::<2>().0;
    let is_text = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let mostly = |zero: usize| {
        units.iter().filter(|unit| unit[zero] == 0 && is_text(unit[1 - zero])).count() * 2
            > units.len()
    };
    let has_nul = units.contains(&[0, 0]);
    [(0, true), (1, false)].into_iter().find(|&(zero, _)| !has_nul && mostly(zero)).map(|it| it.1)
}

fn decode_utf16(
    bytes: &[u8],
    big_endian: bool,
    byte_order_mark: bool,
) -> Result<(String, Encoding), Cause> {
    let (units, []) = bytes.as_chunks::<2>() else { return Err(Cause::BadUtf16) };
    let from_bytes = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    let text = char::decode_utf16(units.iter().copied().map(from_bytes))
        .collect::<Result<String, _>>()
        .map_err(|_| Cause::BadUtf16)?;
    Ok((text, Encoding { form: Form::Utf16 { big_endian }, byte_order_mark }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whatever_decodes_encodes_to_the_same_bytes() {
        let mut random = fastrand::Rng::with_seed(1);
        let starts: [&[u8]; 5] = [b"", UTF8_MARK, b"\xFF\xFE", b"\xFE\xFF", b"a\0b\0c\0d\0e\0f\0"];
        let mut decoded = 0;
        for _ in 0..5000 {
            let mut bytes = starts[random.usize(..starts.len())].to_vec();
            bytes.extend((0..random.usize(..12)).map(|_| random.u8(..)));
            if let Ok((text, encoding)) = decode(bytes.clone()) {
                assert_eq!(encode(&text, encoding).unwrap(), bytes);
                decoded += 1;
            }
        }
        assert!(decoded > 2500);
    }

    #[test]
    fn what_is_not_text_is_refused_by_its_cause() {
        let cause = |bytes: &[u8]| decode(bytes.to_vec()).unwrap_err();
        assert!(matches!(cause(b"\x7fELF\x02\x01\x01\0\0\0\0\0"), Cause::Binary));
        assert!(matches!(cause(b"\xFF\xFEa\0b"), Cause::BadUtf16));
        assert!(matches!(cause(b"\xFF\xFE\0\0a\0\0\0"), Cause::Utf32));
    }
}
