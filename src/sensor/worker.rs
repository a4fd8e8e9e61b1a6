// SPDX-License-Identifier: GPL-2.0

//! The one thread that measures every sensor.
//!
//! The BCM2835 can lose an edge when two pins change together, so sensors must take turns anyway.

use super::{stats::new_trace, wire::Scratch, Sensor, State};
use crate::{
    protocol::{capture::FRAME_EDGES, decoder::Layer, list::MAX_SENSORS, trace::Trace},
    sys::{
        thread::{Thread, ThreadBody},
        time,
        wakeup::Wakeup,
    },
};
use kernel::{
    prelude::*,
    sync::{new_mutex, Arc, Mutex},
};

/// The sensors in the order of the list.
pub(crate) type SensorList = [Option<Arc<Sensor>>; MAX_SENSORS];

/// The running thread. It stops on drop.
pub(crate) struct Worker {
    _thread: Thread<WorkerLoop>,
    sensors: Arc<Mutex<SensorList>>,
    /// Signalled when a sensor may be due sooner than before.
    pub(crate) wakeup: Arc<Wakeup>,
}

impl Worker {
    pub(crate) fn start() -> Result<Self> {
        let sensors = Arc::pin_init(new_mutex!(SensorList::default(), "dht::sensors"), GFP_KERNEL)?;
        let wakeup = Arc::new(Wakeup::new(), GFP_KERNEL)?;
        let body = WorkerLoop {
            sensors: sensors.clone(),
            wakeup: wakeup.clone(),
            traces: [new_trace()?, new_trace()?],
            workspace: new_workspace()?,
            idle_at: 0,
        };
        Ok(Self { _thread: Thread::spawn(c"dht", body)?, sensors, wakeup })
    }

    /// Has the thread measure `sensors` from now on, and leaves its old list there.
    pub(crate) fn swap_sensors(&self, sensors: &mut SensorList) {
        core::mem::swap(&mut *self.sensors.lock(), sensors);
        self.wakeup.signal();
    }
}

#[inline(never)] // Keeps a layer off the stack while the thread is started.
fn new_workspace() -> Result<KVVec<Layer>> {
    let mut layers = KVVec::with_capacity(FRAME_EDGES, GFP_KERNEL)?;
    (0..FRAME_EDGES).try_for_each(|_| layers.push(Layer::default(), GFP_KERNEL))?;
    Ok(layers)
}

struct WorkerLoop {
    sensors: Arc<Mutex<SensorList>>,
    wakeup: Arc<Wakeup>,
    traces: [KBox<Trace>; 2],
    workspace: KVVec<Layer>,
    /// When the sensor that was measured last has stopped sending for certain.
    idle_at: u64,
}

impl WorkerLoop {
    /// The sensor that is due first, and when it can be measured.
    fn next_due(&self) -> Option<(u64, Arc<Sensor>)> {
        let sensors = self.sensors.lock();
        let planned = sensors
            .iter()
            .flatten()
            .filter_map(|sensor| Some((sensor.with_state(State::due)?, sensor)));
        planned
            .min_by_key(|&(due, _)| due)
            .map(|(due, sensor)| (due.max(self.idle_at), sensor.clone()))
    }
}

impl ThreadBody for WorkerLoop {
    fn step(&mut self) -> Option<u64> {
        let (due, sensor) = self.next_due()?;
        if due <= time::now() {
            let ([trace, current], workspace) =
                (&mut self.traces, self.workspace.first_chunk_mut()?);
            let trailer_us =
                sensor.run_due_try(&mut Scratch { trace, current, workspace, pulsed_at: None });
            self.idle_at = time::now() + u64::from(trailer_us) * 1000;
        }
        Some(due)
    }

    fn wakeup(&self) -> &Wakeup {
        &self.wakeup
    }
}
