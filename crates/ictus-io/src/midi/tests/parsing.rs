use proptest::prelude::*;

use super::{hex, messages, seeded, sysex};
use crate::midi::Parser;
use crate::midi::parser::MAX_SYSEX_IN;

fn parse<'a>(pieces: impl IntoIterator<Item = &'a [u8]>) -> Vec<Vec<u8>> {
    let (mut parser, mut whole) = (Parser::new(), Vec::new());
    pieces.into_iter().for_each(|bytes| parser.push(bytes, |it| whole.push(it.to_vec())));
    whole
}

fn parse_hex(text: &str) -> Vec<Vec<u8>> {
    parse([&hex(text)[..]])
}

#[test]
fn clock_inside_a_message_disturbs_nothing() {
    assert_eq!(parse_hex("90 3C F8 64 FE 3E 64"), messages("F8, 90 3C 64, FE, 90 3E 64"));
    assert_eq!(parse_hex("F0 7D 01 F8 02 F7"), messages("F8, F0 7D 01 02 F7"));
}

#[test]
fn system_messages_end_running_status() {
    assert_eq!(parse_hex("C0 01 02 F2 20 00 03 04 F6 05"), messages("C0 01, C0 02, F2 20 00, F6"));
}

#[test]
fn broken_messages_are_skipped() {
    let stream = "3C 64 F7 90 3C F0 01 02 80 3C 00 F4 01 F9 FD B0 07 64";
    assert_eq!(parse_hex(stream), messages("80 3C 00, B0 07 64"));
}

#[test]
fn sysex_is_taken_up_to_its_limit() {
    let (longest, too_long) = (sysex(MAX_SYSEX_IN), sysex(MAX_SYSEX_IN + 1));
    assert_eq!(parse([&too_long[..], &longest, &[0xF8]]), [longest, vec![0xF8]]);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_stream_gives_whole_messages_however_it_is_cut(bytes: Vec<u8>, size in 1..9_usize) {
        let whole = parse([&bytes[..]]);
        prop_assert!(whole.iter().all(|it| ictus_midi::is_whole(it)));
        prop_assert_eq!(parse(bytes.chunks(size)), whole);
    }
}
