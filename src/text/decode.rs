//! Bytes to text, whatever editor saved them.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1251, WINDOWS_1252};
use std::io::Read;
use std::path::Path;

/// In bytes.
pub const LARGEST_TEXT: usize = 64 << 20;
/// Without a mark, the encoding is guessed from this many bytes, from the first that is not ASCII.
const SAMPLE: usize = 1 << 16;
/// A dash, a non-breaking space, `°` and `·`, in the Windows code pages.
const COMMON_SIGNS: &[u8] = b"\x96\xa0\xb0\xb7";

/// Reads a text file. The error is the cause, for a message.
pub fn read_text(path: &Path) -> Result<String, String> {
    let metadata = std::fs::metadata(path).map_err(|e| e.to_string())?;
    if metadata.is_dir() {
        return Err("it is a folder".into());
    }
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(LARGEST_TEXT as u64 + 1).read_to_end(&mut bytes))
        .map_err(|e| e.to_string())?;
    if bytes.len() > LARGEST_TEXT {
        return Err(format!("it is larger than the limit of {} MB", LARGEST_TEXT >> 20));
    }
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err("it is a workbook or a document; save it as CSV or plain text".into());
    }
    if bytes.starts_with(b"\x89HDF") {
        return Err("it is an HDF5 result, which `plot` and `export` read".into());
    }
    let text = decode(&bytes);
    match text.contains('\0') {
        true => Err("it is not a text file".into()),
        false => Ok(text),
    }
}

/// UTF-8, UTF-16 or a Windows code page, with every kind of line end turned into `\n`.
pub fn decode(bytes: &[u8]) -> String {
    let (text, _, _) = guess(bytes).decode(bytes);
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let zeros_from =
        |first: usize| bytes.iter().skip(first).step_by(2).filter(|&&b| b == 0).count();
    if zeros_from(1) > bytes.len() / 8 {
        return UTF_16LE;
    }
    if zeros_from(0) > bytes.len() / 8 {
        return UTF_16BE;
    }
    // One stray byte does not make UTF-8 a code page.
    let (mut wide, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        wide += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    if 2 * stray <= wide {
        return UTF_8;
    }
    let start = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0).saturating_sub(100);
    code_page(&bytes[start..bytes.len().min(start + SAMPLE)])
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, false);
    let detected = detector.guess(None, Utf8Detection::Deny);
    // Windows-1251 has its letters from 0xC0 up; East Asian encodings use the bytes below too.
    let is_letter = |byte: &u8| *byte >= 0xC0;
    let letters = bytes.iter().filter(|byte| is_letter(byte)).count();
    let signs =
        bytes.iter().filter(|byte| matches!(byte, 0x80..0xC0) && !COMMON_SIGNS.contains(byte));
    if !detected.is_single_byte() && signs.count() > 1 + letters / 5 {
        return detected;
    }
    // A few Cyrillic units among Latin keys are too little for the detector. But Western words mix
    // accented letters with plain ones, and Cyrillic words do not.
    let words = bytes.split(|byte| !is_letter(byte) && !byte.is_ascii_alphabetic());
    let accented = words.filter(|word| word.iter().any(is_letter) && word != &[0xD7]);
    match accented.map(|word| if word.iter().all(is_letter) { 1 } else { -1 }).sum() {
        1.. => WINDOWS_1251,
        0 => WINDOWS_1252,
        _ => detected,
    }
}
