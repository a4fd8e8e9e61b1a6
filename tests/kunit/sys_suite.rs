// SPDX-License-Identifier: GPL-2.0

//! The `sys` wrappers. Those for files are tested through their files, by the guest suite.

use crate::{
    ring::EdgeRing,
    sys::{
        device::Device,
        gpio::{Chip, Drive, Line},
        i2c::Bus,
        irq::Irq,
        lease::Lease,
        platform::PlatformDevice,
        text::Formatted,
        thread::{Thread, ThreadBody},
        time,
        wakeup::Wakeup,
    },
};
use kernel::{prelude::*, sync::Arc};

const MILLISECOND: u64 = 1_000_000;

/// Signals the second flag at every step.
struct Echo(Arc<[Wakeup; 2]>);

impl ThreadBody for Echo {
    fn step(&mut self) -> Option<u64> {
        self.0[1].signal();
        None
    }

    fn wakeup(&self) -> &Wakeup {
        &self.0[0]
    }
}

/// Whether the flag is signalled within a minute.
fn is_signalled(wakeup: &Wakeup) -> bool {
    let deadline = time::now() + 60_000 * MILLISECOND;
    wakeup.wait_until(deadline);
    time::now() < deadline
}

fn chip(label: &core::ffi::CStr) -> Result<Chip> {
    Chip::find(&|info| info.label() == label).ok_or(ENODEV)
}

fn claim(offset: u16, owner: &Device) -> Result<Line> {
    chip(c"pinctrl-bcm2835")?.claim(offset, Drive::OpenDrain, owner, c"test")
}

fn owner() -> Result<PlatformDevice> {
    PlatformDevice::register(c"dht_kunit", 7)
}

#[kunit_tests(dht_sys)]
mod tests {
    use super::*;

    #[test]
    fn text_that_does_not_fit_is_cut_off_and_terminated() {
        assert_eq!(Formatted::<4>::new(format_args!("{}", 12345)).as_c_str(), c"123");
    }

    #[test]
    fn a_wakeup_waits_for_its_deadline_and_remembers_a_signal() {
        let (wakeup, started) = (Wakeup::new(), time::now());
        wakeup.wait_until(started + 3 * MILLISECOND);
        assert!(time::to_millis(time::now() - started) >= 3);
        wakeup.signal();
        assert!(is_signalled(&wakeup) && !wakeup.take());
    }

    #[test]
    fn a_thread_steps_when_signalled_and_drops_its_body() -> Result {
        let flags = Arc::new([Wakeup::new(), Wakeup::new()], GFP_KERNEL)?;
        let thread = Thread::spawn(c"dht_kunit", Echo(flags.clone()))?;
        assert!(is_signalled(&flags[1]));
        flags[0].signal();
        assert!(is_signalled(&flags[1]));
        drop(thread);
        assert!(Arc::into_unique_or_drop(flags).is_some());
        Ok(())
    }

    #[test]
    fn a_platform_device_frees_its_name() -> Result {
        drop(owner()?);
        assert_eq!(owner()?.name(), "dht_kunit.7");
        Ok(())
    }

    #[test]
    fn a_line_has_one_owner_at_a_time() -> Result {
        let owner = owner()?;
        let line = claim(5, &owner)?;
        assert_eq!(claim(5, &owner).err(), Some(EBUSY));
        assert_eq!(claim(54, &owner).err(), Some(ENODEV));
        line.set(false);
        assert!(line.is_low());
        line.set(true);
        drop(line);
        assert!(!claim(5, &owner)?.is_low());
        assert!(chip(c"sim-expander")?.info.can_sleep);
        Ok(())
    }

    #[test]
    fn an_interrupt_runs_only_while_it_is_enabled() -> Result {
        let owner = owner()?;
        let chip = chip(c"pinctrl-bcm2835")?;
        let irq = Irq::lease(&chip, || claim(6, &owner), (c"test", EdgeRing::new), |error| error)?;
        let pulse = |line: &Line| {
            line.set(false);
            time::sleep_us(1000);
            line.set(true);
        };
        let edges = irq.with(|irq| {
            irq.while_enabled(|line, _| pulse(line));
            pulse(irq.line());
            irq.handler().since((time::now() - 1000 * MILLISECOND) as u32).count()
        });
        assert_eq!(edges, Some(1));
        Ok(())
    }

    #[test]
    fn a_lease_gives_its_resource_back() -> Result {
        let (owner, chip) = (owner()?, chip(c"pinctrl-bcm2835")?);
        let lease = Lease::new(chip.info.supplier.as_deref(), || claim(7, &owner))?;
        assert_eq!(lease.with(|line| line.global_number()), Some(chip.info.numbers.start + 7));
        drop(lease);
        claim(7, &owner).map(drop)
    }

    #[test]
    fn an_i2c_address_without_a_part_gives_enxio() -> Result {
        assert!(Bus::get(9).is_none());
        assert_eq!(Bus::get(1).ok_or(ENODEV)?.write(0x10, [0]), Err(ENXIO));
        Ok(())
    }
}
