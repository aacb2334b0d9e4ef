//! Any instrument file is refused in plain text, or gives each row a name that leads back to it.
#![no_main]

use ictus_song::instrument::{Address, Definition};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let definition = match Definition::read("input", bytes, None) {
        Ok(definition) => definition,
        Err(error) => return ictus_fuzz::assert_is_text(&error.to_string()),
    };
    for (name, parameter) in definition.parameters.iter() {
        assert_eq!(definition.parameters.get(name), Some(parameter));
        let bits = if let Some(Address::Control(_)) = parameter.address() { 7 } else { 14 };
        assert!(parameter.min <= parameter.max);
        assert!(u32::from(parameter.max) << parameter.shift < 1 << bits);
    }
    for (name, program) in definition.programs.iter() {
        assert_eq!(definition.programs.get(name), Some(program));
    }
    for (name, &key) in definition.drums.iter() {
        assert_eq!(definition.drum(name, None), Some(key));
    }
});
