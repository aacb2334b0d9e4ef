//! `play` and `daemon`: the engine on the real clock, with everything that controls it.

mod display;
mod feeds;
mod handle;
mod lights;
mod loader;
mod queue;
mod rig;
mod server;
mod service;
mod session;
mod watcher;

use std::path::PathBuf;

use anyhow::Context;
use clap::Args;
use ictus_io::osc;

use self::display::Display;
use self::handle::{Handle, logged};
use self::rig::Unconfigured;
use self::service::Watchdog;
use self::session::{Options, Session};
use crate::config::{Config, Sync};
use crate::options::Common;
use crate::socket::Socket;
use crate::{fault, setlist, take};

/// Play a song to its end, or until Ctrl-C
#[derive(Args)]
pub struct Play {
    /// A song file or a Standard MIDI File
    song: PathBuf,
    /// Where tracks that name no output go: a configured output, or part of a port's name
    #[arg(long, value_name = "NAME")]
    out: Option<String>,
    /// Send MIDI clock to the MIDI outputs in use
    #[arg(long)]
    clock: bool,
    /// Record the performance, for `replay` and `render --take`
    #[arg(long, value_name = "FILE")]
    take: Option<PathBuf>,
    #[command(flatten)]
    pub common: Common,
}

/// Run with no screen, taking commands on a socket
#[derive(Args)]
pub struct Daemon {
    /// The song to begin with, in place of the configuration's
    song: Option<PathBuf>,
    /// Record the performance, for `replay` and `render --take`
    #[arg(long, value_name = "FILE")]
    take: Option<PathBuf>,
    #[command(flatten)]
    pub common: Common,
}

impl Play {
    pub fn run(self) -> anyhow::Result<()> {
        let config = self.common.config()?;
        take::check_path(self.take.as_deref(), &config, Some(&self.song))?;
        let socket = match Socket::bind(self.common.socket.as_deref()) {
            Err(error) if self.common.socket.is_none() => {
                tracing::warn!("`ictus ctl` will not reach this player: {error:#}");
                None
            }
            socket => Some(socket?),
        };
        let options = Options {
            default_out: self.out,
            unconfigured: Unconfigured { must_exist: true, clock: self.clock },
            end_with_song: true,
            take: self.take,
            watchdog: None,
        };
        let (mut session, handle) = open(&config, options)?;
        session.load(&self.song)?;
        let _osc = attach(&mut session, &handle, &config)?;
        socket.iter().try_for_each(|socket| server::serve(socket, handle.clone()))?;
        let display = Display::open(&handle, self.common.json)?;
        session.start();
        let result = session.run();
        result.and(display.close())
    }
}

impl Daemon {
    pub fn run(self) -> anyhow::Result<()> {
        let config = self.common.config().map_err(service::cannot_start)?;
        let (mut session, _socket, _osc) = self.start(&config).map_err(service::cannot_start)?;
        service::ready();
        if config.autoplay {
            session.start();
        }
        session.run()
    }

    fn start(self, config: &Config) -> anyhow::Result<(Session, Socket, Option<osc::Listener>)> {
        take::check_path(self.take.as_deref(), config, self.song.as_deref())?;
        let socket = Socket::bind(self.common.socket.as_deref())?;
        config.path.iter().for_each(|path| tracing::info!("configured by {}", path.display()));
        let options = Options {
            take: self.take,
            watchdog: Watchdog::from_environment(),
            ..Options::default()
        };
        let (mut session, handle) = open(config, options)?;
        match (&self.song, config.song.as_ref().or(config.setlist.first())) {
            (Some(song), _) => session.load(song)?,
            // Nobody may be there to start it again, so it stays up for the song to be mended.
            (None, Some(song)) => session.load(song).unwrap_or_else(|error| {
                tracing::error!("{}", error.details.unwrap_or(error.message))
            }),
            (None, None) => {}
        }
        let osc = attach(&mut session, &handle, config)?;
        server::serve(&socket, handle)?;
        tracing::info!("listening on {}", socket.path().display());
        Ok((session, socket, osc))
    }
}

/// A session that a signal, or a panic on any thread that matters, brings to an orderly end.
fn open(config: &Config, options: Options) -> anyhow::Result<(Session, Handle)> {
    let (handle, inbox) = Handle::new();
    let on_signal = handle.clone();
    ctrlc::set_handler(move || on_signal.quit()).context("cannot catch signals")?;

    let on_panic = handle.clone();
    fault::on_fatal_panic(move |report| {
        report();
        on_panic.crash();
    });

    if let Err(error) = ictus_io::lock_memory() {
        tracing::debug!("{error}");
    }
    Ok((Session::open(config, options, (handle.clone(), inbox))?, handle))
}

/// Adds Link, OSC and the take, once it is clear that there will be a performance.
fn attach(
    session: &mut Session,
    handle: &Handle,
    config: &Config,
) -> anyhow::Result<Option<osc::Listener>> {
    if config.sync == Sync::Link {
        session.join_link()?;
    }
    let osc = config.osc.listen.and_then(|address| {
        let session = handle.clone();
        let on_zero = if config.osc.toggles { crate::maps::opposite } else { osc::IGNORE_ZERO };
        let listener = osc::Listener::bind(address, on_zero, move |command| {
            crate::fault_injection::check();
            match command {
                Ok(command) => session.submit(command, logged("OSC")),
                Err(error) => logged("OSC")(Err(error)),
            }
        });
        match listener.as_ref().map(osc::Listener::address) {
            Ok(bound) => tracing::info!("taking OSC on {}", bound.unwrap_or(address)),
            Err(error) => tracing::warn!("cannot take OSC on {address}: {error}"),
        }
        listener.ok()
    });
    session.begin_take()?;
    setlist::warn_of_mistakes(config);
    Ok(osc)
}
