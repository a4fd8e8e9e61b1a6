// SPDX-License-Identifier: GPL-2.0

//! One sensor's life, and the thread that measures them all.
//!
//! `docs/development/architecture.md` gives the order of the locks.

pub(crate) mod announce;
pub(crate) mod board;
mod configure;
mod hardware;
pub(crate) mod history;
mod i2c;
mod measure;
pub(crate) mod read;
mod ring;
pub(crate) mod site;
mod wire;
pub(crate) mod worker;

use self::{
    announce::Audience,
    hardware::Hardware,
    history::History,
    site::{GpioSite, Obstacle, Site},
};
use crate::{
    protocol::{
        alarm::Watch, decoder::WireReport, family::Model, schedule::Schedule, settings::Settings,
        supply::Supply, text::Short,
    },
    sys::{device::Device, doorbell::Doorbell, poll::PollQueue},
};
use kernel::{
    prelude::*,
    sync::{new_condvar, new_mutex, Arc, CondVar, Mutex},
};

/// What the interfaces may look at.
pub(crate) struct State {
    pub(crate) settings: Settings,
    pub(crate) id: Short<32>,
    /// The model that the user gave. `settings` has no use for one.
    pub(crate) forced: Option<Model>,
    /// That, or else the one that was detected.
    pub(crate) model: Option<Model>,
    /// Whether the forced model came with the sensor's entry, and so is part of the list.
    pub(crate) is_model_listed: bool,
    pub(crate) power_pin: Option<GpioSite>,
    pub(crate) schedule: Schedule,
    pub(crate) watch: Watch,
    pub(crate) history: KBox<History>,
    pub(crate) wire: Option<WireReport>,
    /// Whether the next try is to time the wire's rises.
    wants_rises: bool,
    supply: Supply,
    is_retired: bool,
}

/// Open files keep a sensor beyond its removal from the list, but not its hardware.
#[pin_data]
pub(crate) struct Sensor {
    pub(crate) site: Site,
    #[pin]
    hardware: Mutex<Option<KBox<Hardware>>>,
    #[pin]
    audience: Mutex<Audience>,
    #[pin]
    state: Mutex<State>,
    #[pin]
    changed: CondVar,
    pub(crate) pollers: PollQueue,
    worker: Arc<Doorbell>,
}

impl Sensor {
    /// Claims `site` in the name of `owner`.
    pub(crate) fn new(
        site: Site,
        owner: &Device,
        worker: Arc<Doorbell>,
    ) -> Result<Arc<Self>, Obstacle> {
        let hardware = Hardware::claim(&site, owner)?;
        Ok(Self::with_hardware(site, Some(hardware), worker)?)
    }

    /// What stands behind the entry `none`: it is switched off, and nothing can change that.
    pub(crate) fn vacancy(worker: Arc<Doorbell>) -> Result<Arc<Self>> {
        Self::with_hardware(Site::Nowhere, None, worker)
    }

    #[inline(never)] // Keeps its locals off the stack while lines are claimed.
    fn with_hardware(
        site: Site,
        hardware: Option<KBox<Hardware>>,
        worker: Arc<Doorbell>,
    ) -> Result<Arc<Self>> {
        let state = State {
            settings: Settings { enabled: hardware.is_some(), ..Settings::default() },
            id: Short::EMPTY,
            forced: None,
            model: None,
            watch: Watch::default(),
            is_model_listed: false,
            power_pin: None,
            schedule: Schedule::default(),
            history: History::new()?,
            wire: None,
            wants_rises: false,
            supply: Supply::Fixed,
            is_retired: false,
        };
        let pollers = PollQueue::new()?;
        let sensor = pin_init!(Self {
            site,
            hardware <- new_mutex!(hardware, "dht::hardware"),
            audience <- new_mutex!(Audience::default(), "dht::audience"),
            state <- new_mutex!(state, "dht::state"),
            changed <- new_condvar!("dht::changed"),
            pollers,
            worker,
        });
        Arc::pin_init(sensor, GFP_KERNEL)
    }

    pub(crate) fn inspect<R>(&self, look: impl FnOnce(&State) -> R) -> R {
        look(&self.state.lock())
    }

    /// Has the next try listen to rises, which a quiet machine otherwise never does.
    pub(crate) fn time_rises(&self) {
        self.state.lock().wants_rises = true;
    }

    /// Gives the hardware back, and fails every read from now on.
    pub(crate) fn retire(&self) {
        self.state.lock().is_retired = true;
        self.wake_readers();
        let hardware = self.hardware.lock().take();
        drop(hardware);
    }

    fn wake_readers(&self) {
        self.changed.notify_all();
        self.pollers.wake_all();
    }
}
