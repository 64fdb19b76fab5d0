//! The instructions of an x86 assembly template.

pub(crate) struct Instruction {
    /// In lower case, and without the size suffix of those that we know.
    pub(crate) mnemonic: String,
    pub(crate) operands: Vec<String>,
    /// It has a `lock` prefix, or is an `xchg`.
    pub(crate) locked: bool,
}

impl Instruction {
    pub(crate) fn drains(&self) -> bool {
        self.locked || ["mfence", "cpuid", "serialize"].contains(&self.mnemonic.as_str())
    }
}

const SIZED: &[&str] = &[
    "add", "and", "btc", "btr", "bts", "cmpxchg", "dec", "inc", "mov", "movnti", "neg", "not",
    "or", "sub", "xadd", "xchg", "xor",
];

/// `template` may still have its quotes and escapes.
pub(crate) fn instructions(template: &str) -> Vec<Instruction> {
    let text = template.replace("\\n", ";").replace("\\t", " ").replace('"', "");
    let mut found = Vec::new();
    let mut prefixed = false;
    for line in text.split([';', '\n']) {
        let mut words = line.split_whitespace().filter(|word| !word.ends_with(':')).peekable();
        prefixed |= words.next_if(|word| word.eq_ignore_ascii_case("lock")).is_some();
        let Some(word) = words.next().filter(|word| !word.starts_with(['.', '#'])) else {
            continue;
        };
        let word = word.split('%').next().unwrap_or(word).to_lowercase();
        let without_size = word.strip_suffix(['b', 'w', 'l', 'q']).filter(|it| SIZED.contains(it));
        let mnemonic = without_size.unwrap_or(&word).to_owned();
        let rest: String = words.collect();
        let operands: Vec<String> = rest.split_terminator(',').map(str::to_owned).collect();
        let exchanges = mnemonic == "xchg" && operands.first() != operands.get(1);
        found.push(Instruction {
            locked: std::mem::take(&mut prefixed) || exchanges,
            mnemonic,
            operands,
        });
    }
    found
}
