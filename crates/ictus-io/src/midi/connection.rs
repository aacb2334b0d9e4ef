//! One named output or input, and the port that it has or lacks.

use ictus_time::Nanos;

use super::cable::Cable;
use super::endpoint::{Endpoint, Pacing};
use super::event::{Event, Health};
use super::input::InputThread;
use super::output::OutputThread;
use super::port::{Address, Direction, Port, PortError};
use super::request::PortRequest;
use super::system::{Peer, System};

/// Nothing announces that a busy port is free, or that the sequencer has been loaded.
const RETRY: Nanos = Nanos::from_millis(600);
const LOSS_REPORT_GAP: Nanos = Nanos::from_secs(10);

pub enum Thread {
    Output(OutputThread, Pacing),
    Input(Box<InputThread>),
}

enum State {
    /// With the reason, once it has been tried.
    Absent(Option<PortError>),
    /// To this port, unless it is a virtual one.
    Connected(Option<Port>),
}

pub struct Connection {
    pub name: String,
    pub thread: Thread,
    /// None for a virtual port.
    request: Option<PortRequest>,
    state: State,
    pub retry_at: Option<Nanos>,
    losses_reported: u64,
    next_loss_report: Nanos,
    /// Whether the log last said that its `thru` is broken off.
    is_loop_reported: bool,
}

impl Thread {
    fn direction(&self) -> Direction {
        match self {
            Self::Output(..) => Direction::Output,
            Self::Input(_) => Direction::Input,
        }
    }

    fn dropped(&self) -> u64 {
        match self {
            Self::Output(output, _) => output.dropped(),
            Self::Input(input) => input.dropped(),
        }
    }
}

impl Connection {
    pub fn new(name: &str, endpoint: Endpoint, thread: Thread) -> Self {
        let request = match endpoint {
            Endpoint::Named(text) => Some(PortRequest::new(&text, thread.direction())),
            Endpoint::Virtual => None,
        };
        Self {
            name: name.to_owned(),
            thread,
            request,
            state: State::Absent(None),
            retry_at: None,
            losses_reported: 0,
            next_loss_report: Nanos::MIN,
            is_loop_reported: false,
        }
    }

    pub fn is_virtual(&self) -> bool {
        self.request.is_none()
    }

    /// Lets go of a port that has gone, even if its address is in use again.
    pub fn notice_loss(&mut self, gone: &[Address], ports: &[Port]) -> Option<Event> {
        let (State::Connected(Some(port)), Some(request)) = (&self.state, &mut self.request) else {
            return None;
        };
        let is_listed = ports.iter().any(|it| it.address == port.address && it.is_named_as(port));
        if is_listed && !gone.contains(&port.address) {
            request.remember(port, ports);
            return None;
        }
        let (name, direction) = (self.name.clone(), self.thread.direction());
        tracing::warn!("{direction} {name:?} has lost {:?}, and waits for it", port.name());
        // The loss has been told, so the failure to find it again need not be.
        self.state = State::Absent(request.choose(&[]).err());
        match &mut self.thread {
            Thread::Output(output, _) => output.disconnect(),
            Thread::Input(input) => input.disconnect(),
        }
        Some(Event::Disconnected { name, direction })
    }

    /// Tries to connect, unless connected already.
    pub fn try_connect(
        &mut self,
        system: &mut dyn System,
        ports: Result<&[Port], &PortError>,
        now: Nanos,
    ) -> Option<Event> {
        let State::Absent(problem) = &self.state else { return None };
        // A failed attempt is itself announced, and must not set off the next one.
        if matches!(problem, Some(PortError::Refused { .. })) && self.retry_at > Some(now) {
            return None;
        }
        let known_problem = problem.as_ref().map(PortError::code);
        let (name, direction) = (self.name.clone(), self.thread.direction());
        match ports.map_err(Clone::clone).and_then(|ports| self.connect(system, ports)) {
            Ok(port) => {
                match &port {
                    Some(port) => tracing::info!("{direction} {name:?} is on {:?}", port.name()),
                    None => tracing::info!("{direction} {name:?} is a virtual port"),
                }
                (self.state, self.retry_at) = (State::Connected(port), None);
                Some(Event::Connected { name, direction })
            }
            Err(error) => {
                if known_problem != Some(error.code()) {
                    tracing::warn!("{direction} {name:?} waits for its port: {error}");
                }
                let must_poll =
                    matches!(error, PortError::Refused { .. } | PortError::NoSequencer(_));
                self.retry_at = must_poll.then_some(now + RETRY);
                self.state = State::Absent(Some(error));
                None
            }
        }
    }

    /// Logs lost messages, but not often.
    pub fn report_losses(&mut self, now: Nanos) {
        let dropped = self.thread.dropped();
        if dropped > self.losses_reported && now >= self.next_loss_report {
            let (direction, name) = (self.thread.direction(), &self.name);
            tracing::warn!("{direction} {name:?} is overloaded; messages lost so far: {dropped}");
            (self.losses_reported, self.next_loss_report) = (dropped, now + LOSS_REPORT_GAP);
        }
    }

    /// Logs that an input's `thru` has been broken off, or works again.
    pub fn report_loop(&mut self) {
        let Thread::Input(input) = &self.thread else { return };
        let (name, is_looped) = (&self.name, input.is_looped());
        match (std::mem::replace(&mut self.is_loop_reported, is_looped), is_looped) {
            (false, true) => tracing::warn!(
                "the `thru` of input {name:?} leads back to that input, so nothing is passed on; \
                 remove the cable or connection that closes the loop, or turn off the synth's echo"
            ),
            (true, false) => tracing::info!("input {name:?} is passed on again"),
            _ => {}
        }
    }

    pub fn health(&self) -> Health {
        let (port, problem) = match &self.state {
            State::Connected(port) => (port.as_ref().map(Port::name), None),
            State::Absent(problem) => (None, problem.as_ref().map(PortError::to_string)),
        };
        Health {
            name: self.name.clone(),
            direction: self.thread.direction(),
            connected: matches!(self.state, State::Connected(_)),
            port,
            problem,
            dropped: self.thread.dropped(),
            stats: self.output().map(OutputThread::stats),
        }
    }

    pub fn output(&self) -> Option<&OutputThread> {
        match &self.thread {
            Thread::Output(output, _) => Some(output),
            Thread::Input(_) => None,
        }
    }

    fn connect(
        &mut self,
        system: &mut dyn System,
        ports: &[Port],
    ) -> Result<Option<Port>, PortError> {
        let port = self.request.as_ref().map(|request| request.choose(ports)).transpose()?;
        let peer = port.map_or(Peer::Anyone, Peer::Port);
        match &mut self.thread {
            Thread::Output(output, pacing) => {
                let cable = match pacing {
                    Pacing::Auto if port.is_some_and(Port::is_hardware) => Cable::Din,
                    Pacing::Din => Cable::Din,
                    Pacing::Auto | Pacing::Off => Cable::Fast,
                };
                output.connect(system.open_sink(&self.name, peer, cable)?, cable);
            }
            Thread::Input(input) => {
                let source = system.open_source(&self.name, peer)?;
                input.connect(source).map_err(|why| PortError::refused(&self.name, why))?;
            }
        }
        if let (Some(request), Some(port)) = (&mut self.request, port) {
            request.remember(port, ports);
        }
        Ok(port.cloned())
    }
}
