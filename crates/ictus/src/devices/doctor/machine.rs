//! Checks of what this user may do, and of the processor.

use std::collections::BTreeSet;
use std::fs;

use rustix::process::{self, Gid};

use super::finding::Finding;

const AUDIO_GROUP: &str = "audio group";
const GOVERNOR: &str = "CPU governor";

pub fn check() -> Vec<Finding> {
    let priority = match ictus_io::realtime_permission() {
        Ok(()) => Finding::ok("real time", "allowed"),
        Err(refusal) => Finding::problem("real time", refusal.consequence(), refusal.remedy()),
    };
    let memory = match ictus_io::lock_memory() {
        Ok(()) => Finding::ok("locked memory", "allowed"),
        Err(refusal) => Finding::advice("locked memory", refusal.consequence(), refusal.remedy()),
    };
    vec![priority, memory, audio_group(), judge_governors(&governors())]
}

fn audio_group() -> Finding {
    if process::geteuid().is_root() {
        return Finding::ok(AUDIO_GROUP, "not needed by root");
    }
    let own = process::getgroups().unwrap_or_default().into_iter().chain([process::getegid()]);
    let table = fs::read_to_string("/etc/group").unwrap_or_default();
    judge_groups(&table, &own.map(Gid::as_raw).collect::<Vec<_>>())
}

/// `table` is the text of /etc/group.
fn judge_groups(table: &str, own: &[u32]) -> Finding {
    let entry = table.lines().find_map(|line| line.strip_prefix("audio:"));
    match entry.and_then(|entry| entry.split(':').nth(1)?.parse().ok()) {
        None => Finding::ok(AUDIO_GROUP, "this system has none"),
        Some(audio) if own.contains(&audio) => Finding::ok(AUDIO_GROUP, "you are a member"),
        Some(_) => Finding::advice(
            AUDIO_GROUP,
            "you are not a member, so over SSH the devices and the service are closed to you",
            "run `sudo usermod -aG audio $USER` and log in again",
        ),
    }
}

fn governors() -> BTreeSet<String> {
    let policies = fs::read_dir("/sys/devices/system/cpu/cpufreq").into_iter().flatten().flatten();
    let names = policies.flat_map(|it| fs::read_to_string(it.path().join("scaling_governor")));
    names.map(|name| name.trim().to_owned()).collect()
}

fn judge_governors(governors: &BTreeSet<String>) -> Finding {
    match governors.iter().find(|name| *name != "performance") {
        None if governors.is_empty() => Finding::ok(GOVERNOR, "the clock speed is fixed"),
        None => Finding::ok(GOVERNOR, "performance"),
        Some(name) => Finding::advice(
            GOVERNOR,
            format!("{name} slows the processor between notes"),
            "run `echo performance | sudo tee /sys/devices/system/cpu/cpufreq/*/scaling_governor`",
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::devices::doctor::finding::Level;

    #[test]
    fn membership_is_judged_by_the_audio_groups_number() {
        let table = "audiobooks:x:7:\naudio:x:29:pi\n";
        assert_eq!(judge_groups(table, &[1000, 29]).level, Level::Ok);
        assert!(judge_groups(table, &[1000, 7]).mend.unwrap().contains("usermod"));
        assert_eq!(judge_groups("root:x:0:\n", &[1000]).level, Level::Ok);
    }

    #[test]
    fn one_slow_core_is_worth_advice() {
        let judge =
            |names: &[&str]| judge_governors(&names.iter().map(|it| it.to_string()).collect());
        assert_eq!(judge(&[]).level, Level::Ok);
        assert_eq!(judge(&["performance"]).level, Level::Ok);
        assert!(judge(&["performance", "powersave"]).detail.starts_with("powersave"));
    }
}
