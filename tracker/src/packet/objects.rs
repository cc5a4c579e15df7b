//! The ADM objects that an OSC address names.

/// The highest object number that can be followed: as many as a Dolby Atmos master has.
pub const MAX_OBJECT: u16 = 128;
/// Bounds the work of one message. It has room for a list of over 80 objects.
const MAX_PATTERN_BYTES: usize = 256;

/// A bit set of object numbers, from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Objects(u128);

impl Objects {
    pub(crate) fn includes(self, number: u16) -> bool {
        self.0 & bit(number) != 0
    }

    /// From a number, or from an OSC pattern such as `*`, `[1-4]` or `{2,12}`.
    pub(super) fn named(pattern: &str) -> Option<Self> {
        if let Ok(number) = pattern.parse() {
            return Some(Self(bit(number)));
        }
        let is_pattern = pattern.len() <= MAX_PATTERN_BYTES && pattern.contains(['*', '?', '[', '{']);
        let matching = (1..=MAX_OBJECT).filter(|number| matches(pattern, &number.to_string()));
        is_pattern.then(|| Self(matching.map(bit).sum()))
    }
}

fn bit(number: u16) -> u128 {
    if (1..=MAX_OBJECT).contains(&number) { 1 << (number - 1) } else { 0 }
}

/// Whether an OSC pattern matches a name of up to seven bytes. `rosc`'s matcher lets `[2-4]` take several
/// characters, and so would match 23.
fn matches(mut pattern: &str, name: &str) -> bool {
    // Bit `n` says that the pattern so far can match the name's first `n` bytes, so no pattern makes it backtrack.
    let mut reached = 1_u8;
    while let Some(first) = pattern.chars().next().filter(|_| reached != 0) {
        let rest = &pattern[first.len_utf8()..];
        let enclosed = match first {
            '[' => rest.split_once(']'),
            '{' => rest.split_once('}'),
            _ => Some(("", rest)),
        };
        let Some((inside, rest)) = enclosed else { return false };
        let is_reached = |&end: &usize| {
            (0..=end)
                .any(|start| reached >> start & 1 == 1 && token_matches(first, inside, &name[start..end]))
        };
        reached = (0..=name.len()).filter(is_reached).map(|end| 1 << end).sum();
        pattern = rest;
    }
    reached >> name.len() & 1 == 1
}

/// Whether one token of a pattern, given by its first character and what its brackets enclose, matches all of `piece`.
fn token_matches(first: char, inside: &str, piece: &str) -> bool {
    match (first, piece.as_bytes()) {
        ('*', _) | ('?', [_]) => true,
        ('{', _) => inside.split(',').any(|choice| choice == piece),
        ('[', &[digit]) => {
            let set = inside.trim_start_matches('!').as_bytes();
            let is_in_range = |&[low, dash, high]: &[u8; 3]| dash == b'-' && (low..=high).contains(&digit);
            (set.contains(&digit) || set.array_windows().any(is_in_range)) != inside.starts_with('!')
        }
        (literal, &[digit]) => literal == char::from(digit),
        _ => false,
    }
}
