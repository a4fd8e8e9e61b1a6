// SPDX-License-Identifier: GPL-2.0

//! A sensor's state and hardware, and the thread that measures all sensors.
//!
//! `Sensor` has its methods in three files: `read` for readers, `configure` for root, and `measure`
//! for the worker. `docs/development/architecture.md` gives the order of the locks.

pub(crate) mod board;
pub(crate) mod configure;
mod hardware;
mod i2c;
pub(crate) mod location;
mod measure;
pub(crate) mod read;
mod ring;
pub(crate) mod stats;
pub(crate) mod subscribers;
mod wire;
pub(crate) mod worker;

use self::{
    hardware::Hardware,
    location::{ClaimError, Location},
    stats::Stats,
    subscribers::{Snapshot, Subscriber, SubscriberKind, Subscribers},
};
use crate::{
    protocol::{
        alarm::AlarmStates, decoder::WireReport, family::Model, frame::Reading, schedule::Schedule,
        settings::Settings, supply::Supply,
    },
    sys::{device::Device, poll::PollQueue, wakeup::Wakeup},
};
use kernel::{
    prelude::*,
    sync::{new_condvar, new_mutex, Arc, CondVar, Mutex},
};

/// All of a sensor that can be looked at without waiting for a try to end.
pub(crate) struct State {
    pub(crate) settings: Settings,
    /// `settings.model`, or for `auto` the one that was detected.
    pub(crate) model_in_use: Option<Model>,
    /// Whether `settings.model` came with the sensor's entry, and so is part of the list.
    pub(crate) is_model_listed: bool,
    pub(crate) schedule: Schedule,
    pub(crate) alarms: AlarmStates,
    pub(crate) stats: KBox<Stats>,
    pub(crate) wire: Option<WireReport>,
    /// Whether the next try is to time the wire's rises.
    wants_rises: bool,
    supply: Supply,
    is_removed: bool,
}

impl State {
    /// The latest good reading, with the offsets.
    pub(crate) fn last_reading(&self) -> Option<Reading> {
        self.schedule.last_good().map(|(reply, _)| self.settings.calibrate(reply.reading))
    }
}

/// Open files keep a sensor beyond its removal from the list, but not its hardware.
#[pin_data]
pub(crate) struct Sensor {
    pub(crate) location: Location,
    /// `None` after removal.
    #[pin]
    hardware: Mutex<Option<KBox<Hardware>>>,
    #[pin]
    subscribers: Mutex<Subscribers>,
    #[pin]
    state: Mutex<State>,
    /// Blocking readers wait here, with `state`.
    #[pin]
    readers: CondVar,
    pub(crate) pollers: PollQueue,
    worker: Arc<Wakeup>,
}

impl Sensor {
    /// Claims the line at `location`, with `owner` as its consumer.
    pub(crate) fn new(
        location: Location,
        owner: &Device,
        worker: Arc<Wakeup>,
    ) -> Result<Arc<Self>, ClaimError> {
        let hardware = Hardware::claim(&location, owner)?;
        Ok(Self::with_hardware(location, Some(hardware), worker)?)
    }

    /// The sensor of the entry `none`: it is switched off, and nothing can change that.
    pub(crate) fn placeholder(worker: Arc<Wakeup>) -> Result<Arc<Self>> {
        Self::with_hardware(Location::Placeholder, None, worker)
    }

    #[inline(never)] // Keeps its locals off the stack while lines are claimed.
    fn with_hardware(
        location: Location,
        hardware: Option<KBox<Hardware>>,
        worker: Arc<Wakeup>,
    ) -> Result<Arc<Self>> {
        let mut state = State {
            settings: Settings { enabled: hardware.is_some(), ..Settings::DEFAULT },
            model_in_use: None,
            is_model_listed: false,
            schedule: Schedule::default(),
            alarms: AlarmStates::default(),
            stats: Stats::new()?,
            wire: None,
            wants_rises: false,
            supply: Supply::Fixed,
            is_removed: false,
        };
        state.alarms.settings_changed(&state.settings, &state.settings);
        let (subscribers, pollers) = (Subscribers::new(&state.alarms), PollQueue::new()?);
        let sensor = pin_init!(Self {
            location,
            hardware <- new_mutex!(hardware, "dht::hardware"),
            subscribers <- new_mutex!(subscribers, "dht::subscribers"),
            state <- new_mutex!(state, "dht::state"),
            readers <- new_condvar!("dht::readers"),
            pollers,
            worker,
        });
        Arc::pin_init(sensor, GFP_KERNEL)
    }

    pub(crate) fn with_state<R>(&self, action: impl FnOnce(&State) -> R) -> R {
        action(&self.state.lock())
    }

    /// Has the next try take interrupts for rising edges too, to measure how long they take.
    pub(crate) fn time_rises(&self) {
        self.state.lock().wants_rises = true;
    }

    /// Replaces the subscriber of this kind, and tells the new one what the old one has missed.
    pub(crate) fn subscribe(&self, kind: SubscriberKind, subscriber: Arc<dyn Subscriber>) {
        self.subscribers.lock().replace(kind, subscriber);
        self.notify_subscribers();
    }

    /// Does nothing if `subscriber` has been replaced already.
    pub(crate) fn unsubscribe(&self, subscriber: &dyn Subscriber) {
        self.subscribers.lock().remove(subscriber);
    }

    /// Frees the hardware, and fails every read from now on.
    pub(crate) fn mark_removed(&self) {
        self.state.lock().is_removed = true;
        self.wake_readers();
        let hardware = self.hardware.lock().take();
        drop(hardware);
    }

    #[inline(never)] // For a smaller module.
    fn wake_readers(&self) {
        self.readers.notify_all();
        self.pollers.wake_all();
    }

    #[inline(never)] // Keeps the snapshot off the worker's stack while it decodes.
    fn notify_subscribers(&self) {
        let mut subscribers = self.subscribers.lock();
        subscribers.notify(&self.with_state(|state| Snapshot {
            location: &self.location,
            settings: state.settings,
            alarms: state.alarms,
            reading: state.last_reading(),
        }));
    }
}
