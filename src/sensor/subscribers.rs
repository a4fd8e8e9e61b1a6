// SPDX-License-Identifier: GPL-2.0

//! Passes changes of a sensor's alarms and label on to the devices that show them.

use super::location::Location;
use crate::protocol::{
    alarm::{Alarm, AlarmStates, Status},
    frame::Reading,
    settings::Settings,
    value::Name,
};
use kernel::sync::Arc;

/// A copy of a sensor's state, so that subscribers run without its `state` lock.
pub(crate) struct Snapshot<'a> {
    pub(crate) location: &'a Location,
    pub(crate) settings: Settings,
    pub(crate) alarms: AlarmStates,
    /// The latest good reading, with the offsets.
    pub(crate) reading: Option<Reading>,
}

/// The callbacks of a device. They run one at a time, in the order of the changes.
pub(crate) trait Subscriber: Send + Sync {
    /// The status of `alarm` was `before`, and is now another.
    fn alarm_changed(&self, alarm: Alarm, before: Status, sensor: &Snapshot<'_>);

    fn label_changed(&self) {}
}

/// A sensor has one subscriber of each kind.
#[derive(Clone, Copy)]
pub(crate) enum SubscriberKind {
    /// The devices named `dhtN`.
    Numbered,
    Hwmon,
}

/// A subscriber, and what it was last told. That stays when the subscriber is replaced, so no
/// change is lost while the list is renumbered.
struct Subscription {
    subscriber: Option<Arc<dyn Subscriber>>,
    statuses: [Status; Alarm::ALL.len()],
    label: Name,
}

pub(super) struct Subscribers([Subscription; 2]);

impl Subscribers {
    pub(super) fn new(alarms: &AlarmStates) -> Self {
        let statuses = Alarm::ALL.map(|alarm| alarms.get(alarm).status);
        Self([(); 2].map(|()| Subscription { subscriber: None, statuses, label: Name::EMPTY }))
    }

    pub(super) fn replace(&mut self, kind: SubscriberKind, subscriber: Arc<dyn Subscriber>) {
        self.0[kind as usize].subscriber = Some(subscriber);
    }

    pub(super) fn remove(&mut self, subscriber: &dyn Subscriber) {
        for subscription in &mut self.0 {
            subscription.subscriber.take_if(|it| core::ptr::addr_eq(&**it, subscriber));
        }
    }

    /// Tells each subscriber what has changed since it was last told.
    pub(super) fn notify(&mut self, sensor: &Snapshot<'_>) {
        for Subscription { subscriber, statuses, label } in &mut self.0 {
            let Some(subscriber) = subscriber else { continue };
            for (&alarm, told) in Alarm::ALL.iter().zip(statuses) {
                let before = core::mem::replace(told, sensor.alarms.get(alarm).status);
                if before != *told {
                    subscriber.alarm_changed(alarm, before, sensor);
                }
            }
            if *label != sensor.settings.label {
                *label = sensor.settings.label;
                subscriber.label_changed();
            }
        }
    }
}
