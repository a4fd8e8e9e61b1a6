// SPDX-License-Identifier: GPL-2.0

//! The files in `/sys/kernel/debug/dht/`.

use super::slot::Slot;
use crate::sensor::board;
use crate::sys::{
    debugfs::{DebugFile, Dir},
    text::Name,
};
use core::{ffi::CStr, fmt};
use kernel::{prelude::*, sync::Arc};

pub(super) fn root_dir() -> Result<Arc<Dir<()>>> {
    let root = Dir::new(c"dht", None, Arc::new((), GFP_KERNEL)?);
    root.add::<BoardPins>();
    Ok(Arc::new(root, GFP_KERNEL)?)
}

pub(super) fn sensor_dir(name: &Name, root: Arc<Dir<()>>, slot: Arc<Slot>) -> Dir<Slot> {
    let dir = Dir::new(name.as_c_str(), Some(root), slot);
    dir.add::<LastFrame>();
    dir.add::<LastFailure>();
    dir.add::<Tries>();
    dir
}

struct BoardPins;

impl DebugFile<()> for BoardPins {
    const NAME: &'static CStr = c"board_pins";

    fn write((): &(), out: &mut dyn fmt::Write) -> fmt::Result {
        board::list_users(out)
    }
}

struct LastFrame;

impl DebugFile<Slot> for LastFrame {
    const NAME: &'static CStr = c"last_frame";

    fn write(slot: &Slot, out: &mut dyn fmt::Write) -> fmt::Result {
        slot.sensor().with_state(|state| state.stats.last_frame.describe(out))
    }
}

struct LastFailure;

impl DebugFile<Slot> for LastFailure {
    const NAME: &'static CStr = c"last_failure";

    fn write(slot: &Slot, out: &mut dyn fmt::Write) -> fmt::Result {
        slot.sensor().with_state(|state| state.stats.last_failure.describe(out))
    }
}

struct Tries;

impl DebugFile<Slot> for Tries {
    const NAME: &'static CStr = c"tries";

    fn write(slot: &Slot, out: &mut dyn fmt::Write) -> fmt::Result {
        slot.sensor()
            .with_state(|state| state.stats.tries().try_for_each(|it| writeln!(out, "{it}")))
    }
}
