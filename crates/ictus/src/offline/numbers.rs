//! Numbers for people to read.

/// `1 bar`, `2 bars`.
pub fn counted(count: impl ToString, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// A number with up to three decimals.
pub fn rounded(value: f64) -> f64 {
    (value * 1e3).round() / 1e3
}
