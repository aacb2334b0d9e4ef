use super::mock::{port, usb_port};
use crate::midi::wish::Wish;
use crate::midi::{Direction, Port};

fn choose(wish: &str, ports: &[Port]) -> Result<i32, String> {
    choice(&Wish::new(wish, Direction::Output), ports)
}

fn choice(wish: &Wish, ports: &[Port]) -> Result<i32, String> {
    wish.choose(ports).map(|port| port.address.client).map_err(|error| error.to_string())
}

fn granted(text: &str, ports: &[Port]) -> Wish {
    let mut wish = Wish::new(text, Direction::Output);
    wish.remember(&ports[0], ports);
    wish
}

#[test]
fn an_exact_name_wins_in_any_case() {
    let ports = [port(20, "Port 10"), port(24, "Port 1"), port(28, "Old Port 1 box")];
    assert_eq!(choose("port 1", &ports), Ok(24));
    assert_eq!(choose(" PORT 1:port 1 midi ", &ports), Ok(24));
    assert_eq!(choose("box", &ports), Ok(28));
}

#[test]
fn a_name_never_matches_part_of_a_number() {
    assert_eq!(
        choose("Port 1", &[port(20, "Port 10")]).unwrap_err(),
        r#"no MIDI output matches "Port 1"; try "Port 10:Port 10 MIDI""#
    );
}

#[test]
fn an_empty_name_or_the_other_direction_matches_nothing() {
    let input = Port { direction: Direction::Input, ..port(20, "Keys") };
    assert!(choose("", &[port(24, "Synth")]).is_err());
    assert!(choose("Keys", &[input]).unwrap_err().ends_with("there are none"));
}

#[test]
fn twins_are_listed_and_chosen_by_serial_or_socket() {
    let twins = [usb_port(20, "Synth", "1-1.1", "A7"), usb_port(24, "Synth", "1-1.2", "B9")];
    assert_eq!(
        choose("Synth", &twins).unwrap_err(),
        r#"more than one MIDI output matches "Synth"; try "Synth:Synth MIDI @A7", "Synth:Synth MIDI @B9""#
    );
    assert_eq!(choose("Synth:Synth MIDI @A7", &twins), Ok(20));
    assert_eq!(choose("synth@b9", &twins), Ok(24));
    assert_eq!(choose("@1-1.2", &twins), Ok(24));
    assert!(choose("Synth @1-1", &twins).is_err());
}

#[test]
fn twins_with_one_serial_are_listed_by_socket() {
    let twins = [usb_port(20, "Synth", "1-1", "0"), usb_port(24, "Synth", "1-2", "0")];
    assert_eq!(twins[1].wish_among(&twins), "Synth:Synth MIDI @1-2");
}

#[test]
fn an_at_sign_may_be_part_of_a_name() {
    assert_eq!(choose("pd@stage", &[port(128, "pd@stage")]), Ok(128));
}

#[test]
fn a_lost_device_is_not_replaced_by_its_twin_or_a_namesake() {
    let (ours, twin) = (usb_port(20, "Synth", "1-1", "A"), usb_port(24, "Synth", "1-2", "B"));
    let wish = granted("Synth", &[ours, twin.clone()]);
    assert!(choice(&wish, &[twin.clone(), port(20, "Synth Editor")]).is_err());
    assert_eq!(choice(&wish, &[twin, usb_port(28, "Synth", "1-3", "A")]), Ok(28));
}

#[test]
fn a_spare_of_the_same_model_is_accepted() {
    let wish = granted("Synth", &[usb_port(20, "Synth", "1-1", "A")]);
    assert_eq!(choice(&wish, &[usb_port(24, "Synth", "1-2", "C")]), Ok(24));
}

#[test]
fn a_twin_is_known_again_after_their_hub_was_pulled() {
    let both = [usb_port(20, "Synth", "1-1.1", "0"), usb_port(24, "Synth", "1-1.2", "0")];
    let mut wish = granted("Synth", &both);
    wish.remember(&both[0], &both[..1]);
    assert!(choice(&wish, &[usb_port(20, "Synth", "1-1.2", "0")]).is_err());
}
