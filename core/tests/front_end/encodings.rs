//! However a file is saved, it means the same and its positions are right.

use std::collections::HashMap;
use std::path::PathBuf;

use squeeze_core::source::decode;
use squeeze_core::syntax::Parser;

use crate::fixture::{MAIN, convert, options, parse};

const TEXT: &str = "// café
#define LAST(n) \\
    ((n) - 1)
//@ requires n > 0;
//@ ensures \\result == __LINE__;
int f(int *a, int n) {
    return a[LAST(n)];
}
int g(void) { return missing; }
";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn every_form_of_a_file_reads_alike() {
    let marked = format!("\u{FEFF}{TEXT}");
    let forms: [(&str, Vec<u8>); 12] = [
        ("byte-order mark", marked.clone().into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("unmarked UTF-16LE", utf16(TEXT, u16::to_le_bytes)),
        ("unmarked UTF-16BE", utf16(TEXT, u16::to_be_bytes)),
        ("Latin-1", TEXT.chars().map(|c| c as u8).collect()),
        ("CRLF", TEXT.replace('\n', "\r\n").into()),
        ("CR", TEXT.replace('\n', "\r").into()),
        ("no final newline", TEXT.trim_end().into()),
        ("form feeds", TEXT.replace("\nint", "\n\x0Cint").into()),
        ("splices", TEXT.replace("return", "re\\\nturn").into()),
        ("DOS end of file", format!("{TEXT}\x1A").into()),
    ];
    let expected = parse(TEXT).functions[0].fingerprint;
    for (form, bytes) in forms {
        let text = decode(&bytes);
        assert!(text.starts_with("// café"), "{form}");
        let unit = parse(&text);
        assert!(unit.notes.is_empty() && convert(&unit, "f").is_ok(), "{form}");
        assert_eq!(unit.functions[0].fingerprint, expected, "{form}");
        assert_eq!(unit.sources.text(convert(&unit, "g").unwrap_err().span), "missing", "{form}");
    }
}

#[test]
fn a_stray_byte_leaves_the_rest_of_a_utf8_file_as_it_is() {
    assert_eq!(decode(b"caf\xE9 na\xC3\xAFve"), "café naïve");
    assert_eq!(decode(b"\xEF\xBB\xBFcaf\xE9"), "café");
    assert_eq!(decode(b"\xE9t\xE9 CAF\xC9\xA0"), "été CAFÉ\u{A0}");
}

#[test]
fn a_literal_in_a_latin1_file_keeps_its_bytes() {
    let text = |literal: &str| format!("// à\nint f(void) {{ return sizeof \"{literal}\"; }}");
    let fingerprint = |text: &str, saved: Vec<u8>| {
        let files = HashMap::from([(PathBuf::from(MAIN), saved)]);
        Parser::default().parse(MAIN.as_ref(), text, &options(&[]), &files).functions[0].fingerprint
    };
    let (accented, escaped) = (text("é7\\\\è"), text("\\3517\\\\\\350"));
    let latin1 = accented.chars().map(|c| c as u8).collect();
    assert_eq!(fingerprint(&accented, latin1), fingerprint(&escaped, Vec::new()));
    assert_ne!(fingerprint(&accented, accented.clone().into()), fingerprint(&escaped, Vec::new()));
}
