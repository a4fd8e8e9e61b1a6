// SPDX-License-Identifier: GPL-2.0

//! The running sensors, and changing them whole or not at all.

use super::{
    attributes::SensorFile, debug, monitor::MonitorGroups, numbered_devices::NumberedDevices,
    sensor_devices::SensorDevices,
};
use crate::{
    protocol::list::{EntryError, MAX_SENSORS},
    sensor::{
        location::{ClaimError, Location},
        worker::{SensorList, Worker},
        Sensor,
    },
    sys::{class::Class, debugfs::Dir},
};
use kernel::{prelude::*, sync::Arc};

/// Fixed in size, so that the last step of a change needs no memory.
type PerEntry<T> = [Option<KBox<T>>; MAX_SENSORS];

/// A list that is not committed yet. Dropping it frees all that it has claimed.
#[derive(Default)]
pub(super) struct NewList {
    sensors: SensorList,
    /// The devices of the sensors that are not running yet, at the same indices.
    added: PerEntry<SensorDevices>,
}

impl NewList {
    pub(super) fn room(&self) -> usize {
        self.sensors.iter().filter(|entry| entry.is_none()).count()
    }

    fn push(
        &mut self,
        sensor: Arc<Sensor>,
        added: Option<KBox<SensorDevices>>,
    ) -> Result<(), EntryError> {
        let mut entries = self.sensors.iter_mut().zip(&mut self.added);
        let (entry, devices) =
            entries.find(|(entry, _)| entry.is_none()).ok_or(EntryError::TooMany)?;
        (*entry, *devices) = (Some(sensor), added);
        Ok(())
    }
}

/// The fields are dropped in this order.
pub(super) struct Registry {
    /// `None` at an entry `none`.
    sensor_devices: PerEntry<SensorDevices>,
    numbered: PerEntry<NumberedDevices>,
    /// The sensor of every entry `none`.
    placeholder: Arc<Sensor>,
    worker: Worker,
    groups: MonitorGroups,
    debug_root: Arc<Dir<()>>,
    class: Arc<Class<SensorFile>>,
}

impl Registry {
    #[inline(never)] // Keeps its locals off the stack while the first list is claimed.
    pub(super) fn new(class: Arc<Class<SensorFile>>) -> Result<KBox<Self>> {
        let worker = Worker::start()?;
        let registry = Self {
            sensor_devices: PerEntry::default(),
            numbered: PerEntry::default(),
            placeholder: Sensor::placeholder(worker.wakeup.clone())?,
            worker,
            groups: MonitorGroups::new()?,
            debug_root: debug::root_dir()?,
            class,
        };
        Ok(KBox::new(registry, GFP_KERNEL)?)
    }

    pub(super) fn sensors(&self) -> impl Iterator<Item = &Arc<Sensor>> {
        let listed = self.numbered.iter().flatten().zip(&self.sensor_devices);
        listed.map(|(_, devices)| {
            devices.as_ref().map_or(&self.placeholder, |devices| &devices.sensor)
        })
    }

    /// A new list that starts with the running sensors that `keep` accepts.
    pub(super) fn new_list(&self, keep: impl Fn(&Sensor) -> bool) -> NewList {
        let mut new_list = NewList::default();
        for (entry, sensor) in
            new_list.sensors.iter_mut().zip(self.sensors().filter(|sensor| keep(sensor)))
        {
            *entry = Some(sensor.clone());
        }
        new_list
    }

    /// Refuses a line that the board needs, unless it is ours already. Claims nothing.
    pub(super) fn check_not_reserved(&self, location: Location) -> Result<(), ClaimError> {
        match location {
            Location::Gpio(pin) if self.running_at(location).is_none() => pin.check_not_reserved(),
            _ => Ok(()),
        }
    }

    fn running_at(&self, location: Location) -> Option<&Arc<Sensor>> {
        self.sensors().find(|sensor| sensor.location == location)
    }

    /// Appends the sensor that runs at `location`, or else a new one.
    pub(super) fn add(
        &self,
        new_list: &mut NewList,
        location: Location,
    ) -> Result<Arc<Sensor>, ClaimError> {
        let is_listed = new_list.sensors.iter().flatten().any(|sensor| sensor.location == location);
        let (sensor, added) = match self.running_at(location) {
            _ if location == Location::Placeholder => (self.placeholder.clone(), None),
            _ if is_listed => return Err(EntryError::Twice.into()),
            Some(running) => (running.clone(), None),
            None => {
                let devices =
                    SensorDevices::new(location, &self.groups, self.worker.wakeup.clone())?;
                (devices.sensor.clone(), Some(devices))
            }
        };
        new_list.push(sensor.clone(), added)?;
        Ok(sensor)
    }

    /// Replaces the running list. That cannot fail unless the new one is longer.
    pub(super) fn commit(&mut self, new_list: NewList) -> Result {
        let mut new_numbered = PerEntry::default();
        for (number, ((sensor, numbered_devices), new)) in
            new_list.sensors.iter().zip(&self.numbered).zip(&mut new_numbered).enumerate()
        {
            if let (Some(sensor), None) = (sensor, numbered_devices) {
                *new = Some(NumberedDevices::new(
                    number,
                    sensor.clone(),
                    self.class.clone(),
                    self.debug_root.clone(),
                )?);
            }
        }

        // Nothing can fail from here on.
        let NewList { sensors, added: mut sensor_devices } = new_list;
        for (sensor, devices) in sensors.iter().flatten().zip(&mut sensor_devices) {
            let mut running = self.sensor_devices.iter_mut();
            if let Some(kept) =
                running.find_map(|old| old.take_if(|old| Arc::ptr_eq(&old.sensor, sensor)))
            {
                *devices = Some(kept);
            }
        }
        let removed = core::mem::replace(&mut self.sensor_devices, sensor_devices);
        for ((sensor, numbered_devices), new) in
            sensors.iter().zip(&mut self.numbered).zip(&mut new_numbered)
        {
            *numbered_devices = numbered_devices.take().or(new.take()).filter(|_| sensor.is_some());
            if let (Some(sensor), Some(numbered_devices)) = (sensor, numbered_devices) {
                numbered_devices.point_at(sensor);
            }
        }
        self.worker.set_sensors(sensors);
        drop(removed);
        Ok(())
    }
}
