//! Bytes to text, whatever editor saved them.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1251, WINDOWS_1252};
use std::io::Read;
use std::path::Path;

/// Reads a text file of at most `largest` bytes. The error is the cause, for a message.
pub fn read_text(path: &Path, largest: u64) -> Result<String, String> {
    let metadata = std::fs::metadata(path).map_err(|e| e.to_string())?;
    if metadata.is_dir() {
        return Err("it is a folder".into());
    }
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(largest + 1).read_to_end(&mut bytes))
        .map_err(|e| e.to_string())?;
    if bytes.len() as u64 > largest {
        return Err(format!("it is larger than the limit of {} MB", largest >> 20));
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
    if std::str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    // A few Cyrillic units among Latin keys are too little for the detector. But Western words mix
    // accented letters with plain ones, and Cyrillic words do not.
    let high = |b: &u8| *b >= 0xC0;
    let words = bytes.split(|b| !high(b) && !b.is_ascii_alphabetic());
    let accented = words.filter(|word| word.iter().any(high) && word != &[0xD7]);
    let balance: i64 = accented.map(|word| if word.iter().all(high) { 1 } else { -1 }).sum();
    match balance {
        1.. => WINDOWS_1251,
        0 => WINDOWS_1252,
        _ => {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(bytes, true);
            detector.guess(None, Utf8Detection::Deny)
        }
    }
}
