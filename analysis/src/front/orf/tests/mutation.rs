//! Random edits, of the kinds that typing and pasting make.

use fastrand::Rng;

const SCRAPS: &[&str] = &[
    "{",
    "}",
    "(",
    ")",
    "[",
    "]",
    ";",
    ",",
    ".",
    "..",
    ":",
    "=",
    "==",
    "!",
    "-",
    " / ",
    " && ",
    "\"",
    "/*",
    "*/",
    "// 😀 é",
    "/* 𝑥 */",
    "\n",
    "\r\n",
    "\r",
    "\n\n",
    "\t",
    " ",
    "\u{feff}",
    "😀",
    "𝑥",
    "\0",
    "let ",
    "if ",
    " else ",
    "while ",
    "loop ",
    "for ",
    " in ",
    "return ",
    "break;",
    "continue;",
    "locked ",
    "fn ",
    "op ",
    "spec ",
    "object ",
    "thread ",
    "shared ",
    "const ",
    "import ",
    "exists ",
    "forall ",
    "tid",
    "_",
    "0",
    "1",
    "0x",
    "N",
    "x",
    "lock",
    "held",
    "barrier();",
    "lock.release();",
    "(1, 2)",
    "import \"main.orf\";",
    "import \"lock.orf\";",
    "const N = 2;",
    "shared x;",
    "shared inner: Spinlock;",
    "fn x() { return x(); }",
    "// orf: allow(o-race) why\n",
];

/// `ORF_CASES`, or else `default`.
pub(crate) fn cases(default: u64) -> u64 {
    std::env::var("ORF_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(default)
}

pub(crate) fn mutate(rng: &mut Rng, text: &mut String) {
    let at = text.floor_char_boundary(rng.usize(0..=text.len()));
    let line_start = |at: usize| text[..at].rfind('\n').map_or(0, |end| end + 1);
    let line =
        |at: usize| line_start(at)..text[at..].find('\n').map_or(text.len(), |end| at + end + 1);
    let word = |at: usize| {
        at..text[at..].find(|c: char| !c.is_alphanumeric()).map_or(text.len(), |end| at + end)
    };
    let word_start = |at: usize| text[..at].trim_end_matches(char::is_alphanumeric).len();
    let other = text.floor_char_boundary(rng.usize(0..=text.len()));
    let scrap = SCRAPS[rng.usize(..SCRAPS.len())];
    let (range, new) = match rng.u8(..8) {
        0 => (at..text.ceil_char_boundary(at + rng.usize(1..8)), ""),
        1 => (line(at), ""),
        2 => (line_start(at)..line_start(at), &text[line(other)]),
        3 => (word(word_start(at)), &text[word(word_start(other))]),
        4 => (word(word_start(at)), scrap),
        5 => (word_start(at)..word_start(at), scrap),
        _ => (at..at, scrap),
    };
    let new = new.to_owned();
    text.replace_range(range, &new);
}
