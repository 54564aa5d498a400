//! The checksum that guards every stored byte: 64-bit XXH3, which runs at the speed of memory.

use std::fmt;

use serde::{Deserialize, Serialize};
pub(super) use xxhash_rust::xxh3::{
    Xxh3Default as Hasher, xxh3_64 as checksum, xxh3_64_with_seed as seeded_checksum,
};

/// Whether stored data passes. A fuzzer cannot forge checksums, so it is let through to the
/// validation behind them.
pub(super) fn agree(computed: u64, stored: u64) -> bool {
    computed == stored || cfg!(fuzzing)
}

/// A 64-bit number spelled as 16 hexadecimal digits, since many JSON readers round large numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(super) struct Hex(pub(super) u64);

impl Hex {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let number = Self(u64::from_str_radix(text, 16).ok()?);
        (number.to_string() == text).then_some(number)
    }
}

impl fmt::Display for Hex {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:016x}", self.0)
    }
}

impl From<Hex> for String {
    fn from(number: Hex) -> Self {
        number.to_string()
    }
}

impl TryFrom<String> for Hex {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        Self::parse(&text).ok_or("expected 16 hexadecimal digits")
    }
}
