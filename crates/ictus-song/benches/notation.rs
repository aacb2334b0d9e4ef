//! How fast patterns are parsed and queried, and how that grows with their size.

use divan::counter::ItemsCount;
use divan::{Bencher, black_box};
use ictus_song::notation::{Pattern, Pitch, Polymetric, pitches};
use ictus_time::{Frac, Span};

const SIZES: [i64; 3] = [100, 1_000, 100_000];

fn main() {
    divan::main();
}

fn count_events(pattern: &Pattern<Pitch>, span: Span) -> usize {
    let mut count = 0;
    pattern.query(span, 0, |whole, pitch| {
        black_box((whole, pitch));
        count += 1;
    });
    count
}

fn melody(steps: i64) -> String {
    format!("<{}>", "c4 ".repeat(steps as usize))
}

#[divan::bench(args = ["c e g b c e g b c e g b c e g b", "c d e f g a b", "bd(<3 5>,8), hh*16?"])]
fn a_hundred_cycles(bencher: Bencher, text: &str) {
    let pattern = Pattern::parse(text, pitches).unwrap();
    let query = || count_events(&pattern, Span::new(Frac::ZERO, Frac::int(100)));
    bencher.counter(ItemsCount::new(query())).bench(query);
}

#[divan::bench(args = SIZES)]
fn one_step_of_many(bencher: Bencher, steps: i64) {
    let pattern = Pattern::parse(&melody(steps), pitches).unwrap();
    let mut step = 0;
    bencher.bench_local(|| {
        step = (step + 7_919) % steps;
        count_events(&pattern, Span::new(Frac::int(step), Frac::new(64 * step + 1, 64)))
    });
}

#[divan::bench(args = SIZES, sample_count = 10)]
fn parse_a_pattern(bencher: Bencher, steps: i64) {
    let text = melody(steps);
    bencher.bench(|| Pattern::parse(&text, pitches));
}

#[divan::bench(args = SIZES, sample_count = 10)]
fn expand_an_expression(bencher: Bencher, notes: i64) {
    let text = "{C4 D4, E3 F3 G3} ".repeat(notes as usize / 5);
    bencher.bench(|| Polymetric::parse(&text));
}
