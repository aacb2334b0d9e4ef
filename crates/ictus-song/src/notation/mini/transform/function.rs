//! The functions of a chain, and what each takes.

use ictus_time::Frac;

use crate::notation::error::{AtomError, quoted};
use crate::notation::mini::tree::MAX_SLICES;
use crate::text::nearest;

const MAX_COUNT: i64 = 1_024;
const MAX_SHIFT: Frac = Frac::int(1 << 16);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Fast,
    Slow,
    Early,
    Late,
    Rev,
    Palindrome,
    Iter,
    Linger,
    Ply,
    Struct,
    Mask,
    Euclid,
    Add,
    Sub,
    Superimpose,
    Off,
    Echo,
    FirstOf,
    LastOf,
    Chunk,
    Sometimes,
    Often,
    Rarely,
    SometimesBy,
    DegradeBy,
    Shuffle,
}

/// What a number, or each number of a pattern, must be.
#[derive(Clone, Copy, Debug)]
pub enum Parameter {
    Factor,
    Cycles,
    Share,
    Count,
    Slices,
    Pulses,
    Interval,
    Switch,
}

/// How a function is written: its numbers, and then another function if it takes one.
#[derive(Clone, Copy, Debug)]
pub struct Signature {
    pub function: Function,
    pub parameters: &'static [Parameter],
    pub takes_function: bool,
    /// A call, which begins with the function's name.
    pub example: &'static str,
}

const SIGNATURES: [Signature; 27] = {
    use Function::*;
    use Parameter::*;
    const fn plain(
        function: Function,
        parameters: &'static [Parameter],
        example: &'static str,
    ) -> Signature {
        Signature { function, parameters, takes_function: false, example }
    }
    const fn with_function(
        function: Function,
        parameters: &'static [Parameter],
        example: &'static str,
    ) -> Signature {
        Signature { function, parameters, takes_function: true, example }
    }
    [
        plain(Fast, &[Factor], "fast(2)"),
        plain(Slow, &[Factor], "slow(3/2)"),
        plain(Early, &[Cycles], "early(1/8)"),
        plain(Late, &[Cycles], "late(1/8)"),
        plain(Rev, &[], "rev()"),
        plain(Palindrome, &[], "palindrome()"),
        plain(Iter, &[Count], "iter(4)"),
        plain(Linger, &[Share], "linger(1/4)"),
        plain(Ply, &[Count], "ply(2)"),
        plain(Struct, &[Switch], "struct('x ~ x x')"),
        plain(Mask, &[Switch], "mask('<1 [1 0]>')"),
        plain(Euclid, &[Pulses, Count], "euclid(3, 8)"),
        plain(Add, &[Interval], "add(7)"),
        plain(Sub, &[Interval], "sub(12)"),
        with_function(Superimpose, &[], "superimpose(add(12))"),
        with_function(Off, &[Cycles], "off(1/8, add(7))"),
        plain(Echo, &[Slices, Cycles, Share], "echo(3, 1/8, 0.5)"),
        with_function(FirstOf, &[Count], "every(4, rev)"),
        with_function(FirstOf, &[Count], "firstOf(4, rev)"),
        with_function(LastOf, &[Count], "lastOf(4, fast(2))"),
        with_function(Chunk, &[Count], "chunk(4, add(12))"),
        with_function(Sometimes, &[], "sometimes(add(12))"),
        with_function(Often, &[], "often(add(12))"),
        with_function(Rarely, &[], "rarely(ply(2))"),
        with_function(SometimesBy, &[Share], "sometimesBy(0.3, add(12))"),
        plain(DegradeBy, &[Share], "degradeBy(0.3)"),
        plain(Shuffle, &[Slices], "shuffle(4)"),
    ]
};

/// Functions of Strudel whose work a key of the track does, after that key.
const KEYS: [(&str, &[&str]); 10] = [
    ("notes", &["note", "s", "sound"]),
    ("degrees", &["n"]),
    ("velocity", &["gain", "velocity", "postgain"]),
    ("gate", &["clip", "legato"]),
    ("scale", &["scale"]),
    ("transpose", &["transpose"]),
    ("arp", &["arp"]),
    ("tones", &["voicing", "chord"]),
    ("swing", &["swing", "swingBy"]),
    ("param.cutoff", &["lpf", "cutoff"]),
];

impl Signature {
    /// The function of this name, in any letter case.
    pub fn of(name: &str) -> Result<Self, AtomError> {
        let found = SIGNATURES.into_iter().find(|known| known.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            let names = SIGNATURES.map(Self::name);
            let key = KEYS.iter().find(|(_, functions)| functions.contains(&name));
            let hint = match (key, nearest(name, names)) {
                (Some((key, _)), _) => format!("use the track's key `{key}` in its place"),
                (None, Some(best)) => format!("did you mean `{best}`?"),
                (None, None) => format!("the functions are {}", names.join(", ")),
            };
            AtomError::new(format!("there is no function {}", quoted(name))).with_hint(hint)
        })
    }

    pub fn name(self) -> &'static str {
        self.example.split_once('(').map_or(self.example, |(name, _)| name)
    }

    pub fn hint(self) -> String {
        format!("as in {}", self.example)
    }

    /// The error for too many arguments or too few.
    pub fn wrong_count(self) -> AtomError {
        let arguments = match (self.parameters.len(), self.takes_function) {
            (0, false) => "no arguments",
            (0, true) => "a function",
            (1, false) => "one number or pattern",
            (1, true) => "a number and then a function",
            (2, _) => "two numbers",
            _ => "three numbers",
        };
        AtomError::new(format!("`{}` takes {arguments}", self.name())).with_hint(self.hint())
    }

    /// The number that `word` stands for as `parameter`. A switch is 0 or 1.
    pub fn read(self, parameter: Parameter, word: &str) -> Result<Frac, AtomError> {
        let number = match (parameter, word) {
            (Parameter::Switch, "x" | "X" | "t" | "true") => Some(Frac::ONE),
            (Parameter::Switch, "false") => Some(Frac::ZERO),
            _ => word.parse::<Frac>().ok(),
        };
        let whole = |low, high| {
            number.filter(|number| number.is_integer() && (low..=high).contains(&number.numer()))
        };
        let between = |low, high| number.filter(|number| (low..=high).contains(number));
        let (number, rule) = match parameter {
            Parameter::Factor => (number.filter(|&n| n >= Frac::ZERO), "a number from 0 up"),
            Parameter::Cycles => (between(-MAX_SHIFT, MAX_SHIFT), "a number of cycles up to 65536"),
            Parameter::Share => (between(Frac::ZERO, Frac::ONE), "a number from 0 to 1"),
            Parameter::Count => (whole(1, MAX_COUNT), "a whole number from 1 to 1024"),
            Parameter::Slices => (whole(1, MAX_SLICES), "a whole number from 1 to 64"),
            Parameter::Pulses => (whole(-MAX_COUNT, MAX_COUNT), "a whole number up to 1024"),
            Parameter::Interval => (whole(-127, 127), "a whole number from -127 to 127"),
            Parameter::Switch => (
                number.map(|number| Frac::int((number != Frac::ZERO).into())),
                "`x` or 1 for on, and `~` or 0 for off",
            ),
        };
        number.ok_or_else(|| {
            let message = format!("here `{}` takes {rule}, not {}", self.name(), quoted(word));
            AtomError::new(message).with_hint(self.hint())
        })
    }
}
