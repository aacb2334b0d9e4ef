use super::mock::{port, usb_port};
use crate::midi::request::PortRequest;
use crate::midi::{Direction, Port};

fn choose(request: &str, ports: &[Port]) -> Result<i32, String> {
    choice(&PortRequest::new(request, Direction::Output), ports)
}

fn choice(request: &PortRequest, ports: &[Port]) -> Result<i32, String> {
    request.choose(ports).map(|port| port.address.client).map_err(|error| error.to_string())
}

fn chosen(text: &str, ports: &[Port]) -> PortRequest {
    let mut request = PortRequest::new(text, Direction::Output);
    request.remember(&ports[0], ports);
    request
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
    assert_eq!(twins[1].request_among(&twins), "Synth:Synth MIDI @1-2");
}

#[test]
fn an_at_sign_may_be_part_of_a_name() {
    assert_eq!(choose("pd@stage", &[port(128, "pd@stage")]), Ok(128));
}

#[test]
fn a_lost_device_is_not_replaced_by_its_twin_or_a_namesake() {
    let (ours, twin) = (usb_port(20, "Synth", "1-1", "A"), usb_port(24, "Synth", "1-2", "B"));
    let request = chosen("Synth", &[ours, twin.clone()]);
    assert!(choice(&request, &[twin.clone(), port(20, "Synth Editor")]).is_err());
    assert_eq!(choice(&request, &[twin, usb_port(28, "Synth", "1-3", "A")]), Ok(28));
}

#[test]
fn a_spare_of_the_same_model_is_accepted() {
    let request = chosen("Synth", &[usb_port(20, "Synth", "1-1", "A")]);
    assert_eq!(choice(&request, &[usb_port(24, "Synth", "1-2", "C")]), Ok(24));
}

#[test]
fn a_twin_is_known_again_after_their_hub_was_pulled() {
    let both = [usb_port(20, "Synth", "1-1.1", "0"), usb_port(24, "Synth", "1-1.2", "0")];
    let mut request = chosen("Synth", &both);
    request.remember(&both[0], &both[..1]);
    assert!(choice(&request, &[usb_port(20, "Synth", "1-1.2", "0")]).is_err());
}

#[test]
fn a_restarted_program_is_known_whatever_its_process_id_or_client_number() {
    for text in ["fluid", "FLUID Synth (812)"] {
        let request = chosen(text, &[port(128, "FLUID Synth (812)")]);
        assert_eq!(choice(&request, &[port(130, "FLUID Synth (20417)")]), Ok(130));
    }
    let request = chosen("client", &[port(128, "Client-128")]);
    assert_eq!(choice(&request, &[port(131, "Client-131")]), Ok(131));
}

#[test]
fn other_numbers_in_a_name_still_count() {
    assert!(choice(&chosen("bass", &[port(128, "Bass 303")]), &[port(128, "Bass 808")]).is_err());
    assert!(choice(&chosen("bus", &[port(128, "Bus (1)")]), &[port(128, "Bus (2)")]).is_err());
    let request = chosen("synth", &[usb_port(20, "Synth (16)", "1-1", "A")]);
    assert!(choice(&request, &[usb_port(20, "Synth (32)", "1-1", "A")]).is_err());
}

#[test]
fn of_two_running_programs_neither_takes_the_others_part() {
    let (ours, other) = (port(128, "Fluid (812)"), port(129, "Fluid (813)"));
    let (request, restarted) = (chosen("812", &[ours, other.clone()]), port(128, "Fluid (900)"));
    assert!(choice(&request, std::slice::from_ref(&other)).is_err());
    assert!(choice(&request, std::slice::from_ref(&restarted)).is_err(), "both were gone");
    assert_eq!(choice(&request, &[other, restarted]), Ok(128));
}
