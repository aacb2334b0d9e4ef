//! Why a command changed nothing.

/// A refused command: a fixed code for programs and a sentence for people.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct CommandError {
    code: &'static str,
    message: String,
    details: Option<String>,
}

impl CommandError {
    pub(crate) const OUTDATED: &str = "outdated";

    /// An error with a code such as `unknown-track` and a message of one line.
    pub fn new(code: &'static str, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), details: None }
    }

    /// Adds a longer account, such as a line of a song with the mistake underlined.
    pub fn with_details(self, details: impl Into<String>) -> Self {
        Self { details: Some(details.into()), ..self }
    }

    /// The kind of error, in lower case with hyphens.
    pub fn code(&self) -> &'static str {
        self.code
    }

    /// The longer account if there is one, and otherwise the message.
    pub fn details(&self) -> &str {
        self.details.as_deref().unwrap_or(&self.message)
    }

    /// Whether a waiting change of song acted while this command's [`Job`](crate::Job) ran. Ask
    /// for the job again, and it will build on that.
    pub fn is_outdated(&self) -> bool {
        self.code == Self::OUTDATED
    }

    /// `name` is none of the `known` things of its `kind`.
    pub(crate) fn unknown<'a>(
        code: &'static str,
        kind: &str,
        name: &str,
        known: impl Iterator<Item = &'a str>,
    ) -> Self {
        const LIKE_ENOUGH: f64 = 0.75;
        const MOST_LISTED: usize = 32;
        let mut seen = std::collections::HashSet::new();
        let known: Vec<&str> = known.filter(|name| seen.insert(*name)).collect();
        let likeness = |other: &str| strsim::jaro(&name.to_lowercase(), &other.to_lowercase());
        let nearest = known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        let hint = match nearest {
            Some(near) if likeness(near) >= LIKE_ENOUGH => format!("did you mean {near:?}?"),
            Some(_) => {
                let listed = known.iter().take(MOST_LISTED).map(|name| name.escape_debug());
                let listed: Vec<String> = listed.map(|name| name.to_string()).collect();
                let more = if known.len() > MOST_LISTED { ", …" } else { "" };
                format!("choose from {}{more}", listed.join(", "))
            }
            None => "the song has none".to_owned(),
        };
        Self::new(code, format!("there is no {kind} {name:?}; {hint}"))
    }
}
