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
    devices: PerEntry<SensorDevices>,
    len: usize,
}

impl NewList {
    fn sensors(&self) -> impl Iterator<Item = &Arc<Sensor>> {
        self.sensors.iter().take(self.len).flatten()
    }

    /// How many more entries it can take.
    pub(super) fn room(&self) -> usize {
        MAX_SENSORS.saturating_sub(self.len)
    }

    fn push(
        &mut self,
        sensor: Arc<Sensor>,
        added: Option<KBox<SensorDevices>>,
    ) -> Result<(), EntryError> {
        let next = self.sensors.get_mut(self.len).zip(self.devices.get_mut(self.len));
        let (entry, devices) = next.ok_or(EntryError::TooMany)?;
        (*entry, *devices) = (Some(sensor), added);
        self.len += 1;
        Ok(())
    }
}

/// The fields are dropped in this order.
pub(super) struct Registry {
    /// `None` at an entry `none`.
    sensor_devices: PerEntry<SensorDevices>,
    numbered: PerEntry<NumberedDevices>,
    /// How many entries the running list has.
    len: usize,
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
            len: 0,
            placeholder: Sensor::placeholder(worker.wakeup.clone())?,
            worker,
            groups: MonitorGroups::new()?,
            debug_root: debug::root_dir()?,
            class,
        };
        Ok(KBox::new(registry, GFP_KERNEL)?)
    }

    /// The running list.
    pub(super) fn sensors(&self) -> impl Iterator<Item = &Arc<Sensor>> {
        self.sensor_devices
            .iter()
            .take(self.len)
            .map(|devices| devices.as_ref().map_or(&self.placeholder, |devices| &devices.sensor))
    }

    /// A new list that starts with the running sensors that `keep` accepts.
    pub(super) fn new_list(&self, keep: impl Fn(&Sensor) -> bool) -> NewList {
        let mut new_list = NewList::default();
        for (entry, sensor) in
            new_list.sensors.iter_mut().zip(self.sensors().filter(|sensor| keep(sensor)))
        {
            *entry = Some(sensor.clone());
            new_list.len += 1;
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
        let is_listed = new_list.sensors().any(|sensor| sensor.location == location);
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
    ///
    /// Afterwards `new_list` holds the sensors that were left out. Dropping it removes them.
    pub(super) fn commit(&mut self, new_list: &mut NewList) -> Result {
        if let Err(error) = self.add_numbers(new_list) {
            self.remove_numbers_from(self.len);
            return Err(error);
        }

        // Nothing can fail from here on.
        let entries = new_list.sensors.iter().flatten().zip(&mut new_list.devices);
        for ((sensor, devices), numbered) in entries.zip(self.numbered.iter().flatten()) {
            let is_its = |old: &&mut Option<KBox<SensorDevices>>| {
                old.as_ref().is_some_and(|old| Arc::ptr_eq(&old.sensor, sensor))
            };
            if let Some(kept) = self.sensor_devices.iter_mut().take(self.len).find(is_its) {
                core::mem::swap(devices, kept);
            }
            numbered.point_at(sensor);
        }
        self.len = new_list.len;
        self.remove_numbers_from(self.len);
        core::mem::swap(&mut self.sensor_devices, &mut new_list.devices);
        self.worker.swap_sensors(&mut new_list.sensors);
        Ok(())
    }

    /// Makes `dhtN` for each number that `new_list` has and the running list lacks.
    fn add_numbers(&mut self, new_list: &NewList) -> Result {
        let entries = new_list.sensors().zip(&mut self.numbered).enumerate();
        for (number, (sensor, numbered)) in entries.skip(self.len) {
            let (class, debug_root) = (self.class.clone(), self.debug_root.clone());
            *numbered = Some(NumberedDevices::new(number, sensor.clone(), class, debug_root)?);
        }
        Ok(())
    }

    #[inline(never)] // For a smaller module.
    fn remove_numbers_from(&mut self, first: usize) {
        self.numbered.iter_mut().skip(first).for_each(|numbered| *numbered = None);
    }
}
