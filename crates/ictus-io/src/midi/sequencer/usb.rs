//! What tells two devices of one name apart.

use std::fs;

/// The USB socket and serial number behind a sound card.
pub fn identify(card: i32) -> (Option<String>, Option<String>) {
    let interface = fs::canonicalize(format!("/sys/class/sound/card{card}/device"));
    let interface = interface.unwrap_or_default();
    let Some(device) = interface.ancestors().take(2).find(|it| it.join("idVendor").exists()) else {
        return (None, None);
    };
    let socket = device.file_name().map(|name| name.to_string_lossy().into_owned());
    let serial = fs::read_to_string(device.join("serial")).ok().map(|serial| printable(&serial));
    (socket, serial.filter(|serial| !serial.is_empty()))
}

/// A name that a device or program chose, made safe to print.
pub fn printable(name: &str) -> String {
    name.trim().replace(char::is_control, "?")
}
