//! Cuts a generated program down to what a failure needs.

/// Deletes lines and blocks of `source` for as long as it still `fails`.
pub(crate) fn shrink(source: &str, fails: impl Fn(&str) -> bool) -> String {
    let mut lines: Vec<&str> = source.lines().collect();
    loop {
        let before = lines.len();
        for start in (0..before).rev() {
            let smaller = cuts(&lines, start).into_iter().find(|cut| fails(&cut.join("\n")));
            lines = smaller.unwrap_or(lines);
        }
        if lines.len() == before {
            return lines.join("\n");
        }
    }
}

/// `lines` without the statement at `start`; and if that is a block, with just its body.
fn cuts<'a>(lines: &[&'a str], start: usize) -> Vec<Vec<&'a str>> {
    let mut depth = 0;
    let length = lines.iter().skip(start).position(|line| {
        depth += line.matches('{').count() as i32 - line.matches('}').count() as i32;
        depth <= 0
    });
    let Some(end) = length.map(|length| start + length) else { return Vec::new() };
    let (before, after) = (&lines[..start], &lines[end + 1..]);
    let mut cuts = vec![[before, after].concat()];
    if end > start {
        cuts.push([before, &lines[start + 1..end], after].concat());
    }
    cuts
}
