//! Timing a MIDI cable that leads from an output back to an input.

use ictus_io::midi::{self, Direction, PortError};
use ictus_time::Nanos;

use super::finding::{Finding, Trips};
use super::rig;

const CHECK: &str = "loopback";
const PROBES: usize = 500;

impl Trips {
    /// None if nothing came back.
    fn of(trips: &[Option<Nanos>]) -> Option<Self> {
        let mut times: Vec<Nanos> = trips.iter().flatten().copied().collect();
        times.sort();
        let last = times.len().checked_sub(1)?;
        let micros = |percent: usize| times[(last * percent).div_ceil(100)].0 as f64 / 1e3;
        Some(Self {
            sent: trips.len(),
            lost: trips.len() - times.len(),
            best_us: micros(0),
            median_us: micros(50),
            p99_us: micros(99),
            worst_us: micros(100),
        })
    }
}

pub fn check(output: &str, input: &str) -> Finding {
    match measure(output, input) {
        Ok(Some(trips)) => judge(trips),
        Ok(None) => {
            Finding::problem(CHECK, "nothing came back", "connect that MIDI OUT to that MIDI IN")
        }
        Err(error) => rig::unavailable(CHECK, &error),
    }
}

fn measure(output: &str, input: &str) -> Result<Option<Trips>, PortError> {
    let output = midi::find(output, Direction::Output)?;
    let input = midi::find(input, Direction::Input)?;
    Ok(Trips::of(&midi::time_loopback(&output, &input, PROBES)?))
}

fn judge(trips: Trips) -> Finding {
    let Trips { sent, lost, best_us, median_us, p99_us, worst_us } = trips;
    let detail = format!(
        "{sent} round trips, {lost} lost; best {best_us:.0} µs, median {median_us:.0} µs, \
         p99 {p99_us:.0} µs, worst {worst_us:.0} µs"
    );
    let finding = match lost {
        0 => Finding::ok(CHECK, detail),
        _ => Finding::problem(CHECK, detail, "try another cable, or a USB socket with no hub"),
    };
    Finding { trips: Some(trips), ..finding }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lost_trips_are_counted_and_left_out_of_the_times() {
        let trips = (0..=200).rev().map(|micros| Some(Nanos::from_micros(1000 + micros)));
        let Trips { sent, lost, best_us, median_us, p99_us, worst_us } =
            Trips::of(&trips.chain([None]).collect::<Vec<_>>()).unwrap();
        assert_eq!((sent, lost), (202, 1));
        assert_eq!([best_us, median_us, p99_us, worst_us], [1000.0, 1100.0, 1198.0, 1200.0]);
        assert_eq!(Trips::of(&[None]), None);
    }
}
