//! Finding a port by name, and finding the same device again.

use super::port::{Direction, Port, PortError};

/// A request for a port: part of its name in any case, then perhaps `@` and a USB socket or serial.
///
/// It remembers the port that it was given, so that a lost device is not replaced by its twin or by a
/// port with a similar name.
pub struct PortRequest {
    text: String,
    direction: Direction,
    chosen: Option<Port>,
    /// Twins that were seen beside the chosen port.
    twins: Vec<Port>,
}

impl PortRequest {
    pub fn new(text: &str, direction: Direction) -> Self {
        Self { text: text.to_owned(), direction, chosen: None, twins: Vec::new() }
    }

    /// The one of `ports` that is meant.
    pub fn choose<'a>(&self, ports: &'a [Port]) -> Result<&'a Port, PortError> {
        let offered = || ports.iter().filter(|port| port.direction == self.direction);
        let rank = |port: &Port| self.rank(port, ports);
        let mut best: Vec<&Port> = offered().filter(|port| rank(port).is_some()).collect();
        let best_rank = best.iter().filter_map(|port| rank(port)).max();
        best.retain(|port| rank(port) == best_rank);

        let (wish, direction) = (self.text.clone(), self.direction);
        let label = |port: &Port| port.request_among(ports);
        match best[..] {
            [port] => Ok(port),
            [] => Err(PortError::Unknown {
                wish,
                direction,
                candidates: offered().map(label).collect(),
            }),
            _ => {
                let candidates = best.into_iter().map(label).collect();
                Err(PortError::Ambiguous { wish, direction, candidates })
            }
        }
    }

    /// Notes that `port` is in use while all of `ports` are present.
    pub fn remember(&mut self, port: &Port, ports: &[Port]) {
        // A twin that has left is still known by its USB socket or serial, but not by its address.
        self.twins.retain(|twin| twin.usb_socket.is_some());
        for twin in port.twins_among(ports) {
            self.twins.retain(|known| !is_same_device(known, twin, port));
            self.twins.push(twin.clone());
        }
        self.chosen = Some(port.clone());
    }

    /// How well one of `ports` fits, if at all.
    fn rank(&self, port: &Port, ports: &[Port]) -> Option<u8> {
        let Some(chosen) = &self.chosen else { return self.rank_by_name(port) };
        if !port.is_same_model(chosen)
            || self.twins.iter().any(|twin| is_same_device(twin, port, chosen))
        {
            return None;
        }
        if !port.is_named_as(chosen) {
            // A program has been restarted. If a twin is gone too, there is no telling which.
            return self.twins.iter().all(|twin| ports.contains(twin)).then_some(0);
        }
        let same_serial = port.serial == chosen.serial;
        let same_socket = port.usb_socket == chosen.usb_socket;
        let is_asked_for = !port.is_hardware || self.rank_by_name(port).is_some();
        is_asked_for.then_some(1 + 2 * u8::from(same_serial) + u8::from(same_socket))
    }

    fn rank_by_name(&self, port: &Port) -> Option<u8> {
        let text = self.text.trim().to_lowercase();
        let by_mark = text.rsplit_once('@').and_then(|(name, mark)| {
            let is_mark = |own: &str| own.to_lowercase() == mark.trim();
            let is_marked = [port.usb_socket(), port.serial()].into_iter().flatten().any(is_mark);
            rank_name(name.trim(), port).filter(|_| is_marked)
        });
        by_mark.or_else(|| rank_name(&text, port).filter(|_| !text.is_empty()))
    }
}

/// Whether `port` is the device that `twin` was, by whatever told `twin` from `chosen`.
fn is_same_device(twin: &Port, port: &Port, chosen: &Port) -> bool {
    if twin.serial != chosen.serial {
        twin.serial == port.serial
    } else if twin.usb_socket != chosen.usb_socket {
        twin.usb_socket == port.usb_socket
    } else {
        twin.address == port.address
    }
}

fn rank_name(wanted: &str, port: &Port) -> Option<u8> {
    let full = port.name().to_lowercase();
    let is_client = port.client.to_lowercase() == wanted;
    let is_port = port.port.to_lowercase() == wanted;
    if full == wanted {
        Some(2)
    } else if is_client || is_port {
        Some(1)
    } else {
        has_part(&full, wanted).then_some(0)
    }
}

/// Whether `part` is in `name` without ending inside a number: `Port 1` is not in `Port 10`.
fn has_part(name: &str, part: &str) -> bool {
    let is_digit = |letter: char| letter.is_ascii_digit();
    name.match_indices(part).any(|(start, _)| {
        !(part.ends_with(is_digit) && name[start + part.len()..].starts_with(is_digit))
    })
}
