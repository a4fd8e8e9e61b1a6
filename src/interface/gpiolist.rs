// SPDX-License-Identifier: GPL-2.0

//! `/sys/class/dht/gpiolist`.

use super::{attributes::SensorFile, registry::Registry};
use crate::{
    protocol::{
        family::{model_name, Model},
        list::{self, BadWord, EntryError, MAX_SENSORS},
    },
    sensor::location::{ClaimError, Location},
    sys::{
        class::{Class, ClassFile},
        log,
        sysfs::PAGE_SIZE,
        text::Writer,
    },
};
use core::{ffi::CStr, fmt::Write};
use kernel::{
    prelude::*,
    sync::{new_mutex, Arc, Mutex},
};

#[pin_data]
pub(crate) struct GpioList {
    /// `None` once the module is unloading.
    #[pin]
    registry: Mutex<Option<KBox<Registry>>>,
}

/// Unregisters the class and removes all sensors on drop.
pub(crate) struct ListRegistration(pub(crate) Arc<GpioList>);

impl ListRegistration {
    pub(crate) fn start(first_list: &[u8]) -> Result<Self> {
        let list = Arc::pin_init(
            pin_init!(GpioList { registry <- new_mutex!(None, "dht::registry") }),
            GFP_KERNEL,
        )?;
        let registration = Self(list.clone());
        let class =
            Arc::new(Class::register(c"dht", list.clone(), SensorFile::groups()?)?, GFP_KERNEL)?;
        let registry = Registry::new(class)?;
        *list.registry.lock() = Some(registry);
        list.store(first_list, true)?;
        Ok(registration)
    }
}

impl Drop for ListRegistration {
    fn drop(&mut self) {
        // Removing the class waits for writers of the file, which may be waiting for the lock.
        let registry = self.0.registry.lock().take();
        drop(registry);
    }
}

impl GpioList {
    /// Fails with `ENODEV` while the module is loading or unloading.
    pub(super) fn with_registry<R>(
        &self,
        action: impl FnOnce(&mut Registry) -> Result<R>,
    ) -> Result<R> {
        action(self.registry.lock().as_deref_mut().ok_or(ENODEV)?)
    }
}

impl ClassFile for GpioList {
    const NAME: &'static CStr = c"gpiolist";

    fn show(&self, out: &mut Writer<'_>) -> Result {
        self.with_registry(|registry| {
            for (position, sensor) in registry.sensors().enumerate() {
                write!(out, "{}{}", if position > 0 { " " } else { "" }, sensor.location)?;
                if let Some(model) =
                    sensor.with_state(|state| state.is_model_listed.then_some(state.settings.model))
                {
                    write!(out, ":{}", model_name(model))?;
                }
            }
            Ok(out.write_char('\n')?)
        })
    }

    /// Shells write a text of several lines one line at a time, so later writes append.
    fn store(&self, text: &[u8], at_start: bool) -> Result {
        self.with_registry(|registry| {
            replace(registry, text, !at_start).map_err(|bad_word| {
                log::error(format_args!("gpiolist: {bad_word}"));
                bad_word.1.into()
            })
        })
    }
}

/// Makes `text` the list, or appends it.
fn replace<'a>(
    registry: &mut Registry,
    text: &'a [u8],
    append: bool,
) -> Result<(), BadWord<'a, ClaimError>> {
    if text.len() >= PAGE_SIZE {
        return Err(BadWord(text, EntryError::TooLong.into()));
    }
    let mut new_list = registry.new_list(|_| append);
    let room = new_list.room();
    let words =
        || list::words(text, room).map_err(|BadWord(word, reason)| BadWord(word, reason.into()));

    // A pin that is taken from a peripheral cannot be given back, so the whole list is
    // checked before any pin is claimed.
    for word in words()? {
        let check = || registry.check_not_reserved(locate(word)?.0);
        check().map_err(|error| BadWord(word.as_bytes(), error))?;
    }

    // A sensor gets its model only once the list has been accepted.
    let mut models = [const { None }; MAX_SENSORS];
    for (word, model) in words()?.zip(&mut models) {
        let mut add = || {
            let (location, model) = locate(word)?;
            Ok((registry.add(&mut new_list, location)?, model))
        };
        *model = Some(add().map_err(|error| BadWord(word.as_bytes(), error))?);
    }

    registry.commit(&mut new_list).map_err(|error| BadWord(text, error.into()))?;
    for (sensor, model) in models.iter().flatten() {
        sensor.set_listed_model(*model);
    }
    Ok(())
}

/// Where an entry's sensor is, and the model that the entry gives it.
fn locate(word: &str) -> Result<(Location, Option<Option<Model>>), EntryError> {
    if word.eq_ignore_ascii_case(list::NONE) {
        return Ok((Location::Placeholder, None));
    }
    let (spec, model) = list::parse_entry(word)?;
    Ok((Location::find(spec)?, model))
}
