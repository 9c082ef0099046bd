//! Bytes to text, whatever editor saved them.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    Encoding, KOI8_U, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1251, WINDOWS_1252, WINDOWS_1253,
    WINDOWS_1255, WINDOWS_1256,
};
use std::io::Read;
use std::path::Path;

/// In bytes.
pub const LARGEST_TEXT: usize = 64 << 20;
/// Without a mark, the encoding is guessed from this many bytes, from the first that is not ASCII.
const SAMPLE: usize = 1 << 16;
/// A dash, a non-breaking space, `°` and `·`, in the Windows code pages.
const COMMON_SIGNS: &[u8] = b"\x96\xa0\xb0\xb7";
/// Letters that stand alone in Western text: `à À è È é É å Å á í ó`.
const WESTERN_WORDS: &[u8] = b"\xe0\xc0\xe8\xc8\xe9\xc9\xe5\xc5\xe1\xed\xf3";
/// With so many different letters, the detector can tell one alphabet from another.
const AMPLE_LETTERS: usize = 16;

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
    // To the detector, the `³` of `cm³` is a Polish letter or half of a Chinese one.
    let is_power = |three: &[u8]| matches!(three, [b'm' | b'n' | b's', 0xB2 | 0xB3, next] if next.is_ascii() && !next.is_ascii_alphabetic());
    if bytes.windows(3).any(is_power) {
        let has_powers = detected.decode_without_bom_handling(b"\xb2\xb3").0 == "²³";
        let spells_words =
            bytes.windows(2).any(|two| two[0] >= 0xC0 && two[1].is_ascii_alphabetic())
                || bytes.windows(3).any(|three| three.iter().all(|&byte| byte >= 0xC0));
        return if has_powers && spells_words { detected } else { WINDOWS_1252 };
    }
    // Windows-1251 has its letters from 0xC0 up; East Asian encodings use the bytes below too.
    let is_letter = |byte: &u8| *byte >= 0xC0;
    let letters = bytes.iter().filter(|byte| is_letter(byte)).count();
    let signs =
        bytes.iter().filter(|byte| matches!(byte, 0x80..0xC0) && !COMMON_SIGNS.contains(byte));
    if !detected.is_single_byte() && signs.count() > 1 + letters / 5 {
        return detected;
    }
    if (0xC0..=0xFF).filter(|letter| bytes.contains(letter)).count() >= AMPLE_LETTERS
        && [WINDOWS_1253, WINDOWS_1255, WINDOWS_1256, KOI8_U].contains(&detected)
    {
        return detected;
    }
    // A few Cyrillic units among Latin keys are too little for the detector. But Western words mix
    // accented letters with plain ones, and Cyrillic words do not.
    let words = bytes.split(|byte| !is_letter(byte) && !byte.is_ascii_alphabetic());
    let accented = words.filter(|word| word.iter().any(is_letter));
    let accented = accented.filter(|word| !matches!(word, [only] if WESTERN_WORDS.contains(only)));
    // `Ø80×Ø45` is a size.
    let accented =
        accented.filter(|word| !word.iter().all(|byte| matches!(byte, 0xD7 | 0xD8 | 0xF8)));
    match accented.map(|word| if word.iter().all(is_letter) { 1 } else { -1 }).sum() {
        1.. => WINDOWS_1251,
        0 => WINDOWS_1252,
        _ => detected,
    }
}
