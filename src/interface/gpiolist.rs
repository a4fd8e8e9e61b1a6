// SPDX-License-Identifier: GPL-2.0

//! `/sys/class/dht/gpiolist`.

use super::{attributes::SensorFile, registry::Registry};
use crate::{
    protocol::{
        family::{model_name, Model},
        list::{self, Reason, Refusal, MAX_SENSORS},
    },
    sensor::site::{Obstacle, Site},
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

/// Keeps the class and its sensors running.
pub(crate) struct Running(pub(crate) Arc<GpioList>);

impl Running {
    pub(crate) fn start(first_list: &[u8]) -> Result<Self> {
        let list = Arc::pin_init(
            pin_init!(GpioList { registry <- new_mutex!(None, "dht::registry") }),
            GFP_KERNEL,
        )?;
        let running = Self(list.clone());
        let class =
            Arc::new(Class::register(c"dht", list.clone(), SensorFile::groups()?)?, GFP_KERNEL)?;
        let registry = Registry::new(class)?;
        *list.registry.lock() = Some(registry);
        list.store(first_list, true)?;
        Ok(running)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Removing the class waits for writers of the file, which may be waiting for the lock.
        let registry = self.0.registry.lock().take();
        drop(registry);
    }
}

impl GpioList {
    pub(super) fn with<R>(&self, action: impl FnOnce(&mut Registry) -> Result<R>) -> Result<R> {
        action(self.registry.lock().as_deref_mut().ok_or(ENODEV)?)
    }
}

impl ClassFile for GpioList {
    const NAME: &'static CStr = c"gpiolist";

    fn show(&self, out: &mut Writer<'_>) -> Result {
        self.with(|registry| {
            for (position, sensor) in registry.sensors().enumerate() {
                write!(out, "{}{}", if position > 0 { " " } else { "" }, sensor.site)?;
                if let Some(model) =
                    sensor.inspect(|state| state.is_model_listed.then_some(state.forced))
                {
                    write!(out, ":{}", model_name(model))?;
                }
            }
            Ok(out.write_char('\n')?)
        })
    }

    /// Shells write a text of several lines one line at a time, so later writes append.
    fn store(&self, text: &[u8], at_start: bool) -> Result {
        self.with(|registry| {
            replace(registry, text, !at_start).map_err(|refusal| {
                log::error(format_args!("gpiolist: {refusal}"));
                refusal.1.into()
            })
        })
    }
}

fn replace<'a>(
    registry: &mut Registry,
    text: &'a [u8],
    append: bool,
) -> Result<(), Refusal<'a, Obstacle>> {
    if text.len() >= PAGE_SIZE {
        return Err(Refusal(text, Reason::TooLong.into()));
    }
    let mut draft = registry.draft(|_| append);
    let room = draft.room();
    let words =
        || list::words(text, room).map_err(|Refusal(word, reason)| Refusal(word, reason.into()));

    // A pin that is taken from a peripheral cannot be given back, so mistakes are sought first.
    for word in words()? {
        let vet = || registry.vet(locate(word)?.0);
        vet().map_err(|obstacle| Refusal(word.as_bytes(), obstacle))?;
    }

    let mut models = [const { None }; MAX_SENSORS];
    for (word, model) in words()?.zip(&mut models) {
        let mut add = || {
            let (site, model) = locate(word)?;
            Ok((registry.add(&mut draft, site)?, model))
        };
        *model = Some(add().map_err(|obstacle| Refusal(word.as_bytes(), obstacle))?);
    }

    registry.commit(draft).map_err(|error| Refusal(text, error.into()))?;
    for (sensor, model) in models.iter().flatten() {
        sensor.follow_entry(*model);
    }
    Ok(())
}

/// Where an entry's sensor is, and the model that the entry gives it.
fn locate(word: &str) -> Result<(Site, Option<Option<Model>>), Reason> {
    if word.eq_ignore_ascii_case(list::NONE) {
        return Ok((Site::Nowhere, None));
    }
    let (place, model) = list::parse_entry(word)?;
    Ok((Site::find(place)?, model))
}
