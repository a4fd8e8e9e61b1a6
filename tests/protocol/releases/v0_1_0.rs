// SPDX-License-Identifier: GPL-2.0

//! Every public item of 0.1.0.

use dht_protocol::*;
use std::fmt::{self, Debug, Display, Write};

const _: u16 = am2320::ADDRESS;
const _: [u8; 3] = am2320::REQUEST;
const _: usize = am2320::REPLY_LEN;
const _: u32 = am2320::WAKE_US;
const _: u32 = am2320::AWAKE_US;
const _: u32 = am2320::CONVERSION_US;
const _: fn([u8; 8]) -> Result<frame::Frame, cause::Cause> = am2320::frame;

const _: usize = capture::FRAME_EDGES;
const _: usize = capture::CAPACITY;
const _: u32 = capture::HORIZON_NS;
const _: fn(&mut capture::Capture, u32) = capture::Capture::restart;
const _: fn(&mut capture::Capture, u32) = capture::Capture::push;
const _: fn(&capture::Capture) -> &[u32] = capture::Capture::edges_ns;
const _: fn(&capture::Capture) -> bool = capture::Capture::has_spare_edges;
const _: fn(&capture::Capture) -> u32 = capture::Capture::released_by_ns;

const _: fn(cause::Cause) = |it| {
    use cause::Cause::*;
    match it {
        Silent | StuckLow | Noise | AllZero | OutOfRange | Bus | Gone | Truncated | Checksum
        | Ambiguous => {}
    }
};
const _: [cause::Cause; 10] = cause::Cause::ALL;
const _: fn(cause::Cause) -> &'static str = cause::Cause::name;
const _: fn(cause::Cause) -> bool = cause::Cause::is_damage;
const _: fn(cause::Cause) -> bool = cause::Cause::suggests_hang;
const _: fn(cause::Cause) -> bool = cause::Cause::had_frame;

const _: fn(&decoder::Candidates, &decoder::Candidates) -> decoder::Candidates =
    decoder::Candidates::supported_by;
const _: fn(&decoder::Candidates, decoder::Standard) -> Option<frame::Frame> =
    decoder::Candidates::winner;
const _: fn(decoder::Standard) = |it| {
    use decoder::Standard::*;
    match it {
        Likely | Certain => {}
    }
};
const _: fn(decoder::Workspace) -> [decoder::Layer; 42] = |it| it;
const _: fn(family::Model, family::Model) -> decoder::Models =
    |forced, usual| decoder::Models { forced, usual };
const _: fn(decoder::Decoded) -> decoder::Candidates = |it| it.candidates;
const _: fn(decoder::Decoded) -> bool = |it| it.repaired;
const _: fn(
    &mut decoder::Decoder,
    &capture::Capture,
    bool,
    decoder::Models,
    &mut decoder::Workspace,
) -> Option<Result<decoder::Decoded, cause::Cause>> = decoder::Decoder::decode;
const _: fn(&mut decoder::Decoder, &decoder::Decoded) = decoder::Decoder::trust;
const _: fn(&decoder::Decoder, frame::Frame, family::Family) -> family::Family =
    decoder::Decoder::identify;
const _: fn(&decoder::Decoder) -> bool = decoder::Decoder::lacks_long_pause;

const _: fn(family::Family) = |it| {
    use family::Family::*;
    match it {
        Dht11 | Dht22 | Si7021 => {}
    }
};
const _: [family::Family; 3] = family::Family::ALL;
const _: fn(family::Family) -> &'static str = family::Family::name;
const _: fn(family::Family) -> family::StartPulse = family::Family::start_pulse;
const _: fn(u32, u32) -> family::StartPulse =
    |aim_us, max_us| family::StartPulse { aim_us, max_us };
const _: &str = family::MODELS;
const _: fn(family::Model) -> Option<family::Family> = |it| it;
const _: fn(&str) -> Option<family::Model> = family::parse_model;
const _: fn(family::Model) -> &'static str = family::model_name;

const _: usize = frame::BITS;
const _: fn([u8; 5]) -> frame::Frame = frame::Frame;
const _: fn(u64) -> frame::Frame = frame::Frame::from_bits;
const _: fn(frame::Frame) -> u64 = frame::Frame::bits;
const _: fn([u8; 4]) -> frame::Frame = frame::Frame::with_checksum;
const _: fn(frame::Frame) -> frame::Frame = frame::Frame::with_fitting_first_byte;
const _: fn(frame::Frame) -> bool = frame::Frame::passes_checksum;
const _: fn(frame::Frame) -> bool = frame::Frame::is_dht11;
const _: fn(frame::Frame, Option<family::Family>) -> Result<frame::Reading, cause::Cause> =
    frame::Frame::reading;
const _: fn(i16, u16) -> frame::Reading =
    |deci_celsius, deci_percent| frame::Reading { deci_celsius, deci_percent };

const _: fn(frame::Reading, settings::Unit) -> line::Answer = line::Answer::Ok;
const _: fn(cause::Cause) -> line::Answer = line::Answer::Failed;
const _: fn(line::Answer) = |it| {
    use line::Answer::*;
    match it {
        Ok(..) | Failed(..) | TooSoon | Off => {}
    }
};

const _: usize = list::MAX_SENSORS;
const _: fn(u32) -> list::Pin<'static> = list::Pin::Bcm;
const _: fn(u32) -> list::Pin<'static> = list::Pin::Global;
const _: fn(&'static str, u32) -> list::Pin<'static> = list::Pin::OnChip;
const _: fn(list::Pin<'static>) = |it| {
    use list::Pin::*;
    match it {
        Bcm(..) | Global(..) | OnChip(..) => {}
    }
};
const _: fn(&'static str) -> Option<list::Pin<'static>> = list::Pin::parse;
const _: fn(list::Pin<'static>) -> list::Place<'static> = list::Place::Pin;
const _: fn(u32) -> list::Place<'static> = list::Place::I2c;
const _: fn(list::Place<'static>) = |it| {
    use list::Place::*;
    match it {
        Pin(..) | I2c(..) => {}
    }
};
const _: fn(list::Place<'static>, Option<family::Model>) -> list::Entry<'static> =
    |place, model| list::Entry { place, model };
const _: fn(&'static str) -> Result<list::Entry<'static>, list::Reason> = list::Entry::parse;
const _: fn(list::Reason) = |it| {
    use list::Reason::*;
    match it {
        NotText | TooLong | TooMany | UnknownWord | UnknownModel | NoSuchPin | NoSuchBus
        | Twice | InUse | NoInterrupt | Sleeps | ActiveLow => {}
    }
};
const _: fn(&'static [u8], list::Reason) -> list::Refusal<'static> = list::Refusal;
const _: fn(char) -> bool = list::is_separator;
const _: fn(&[u8], usize) -> Result<Option<&str>, list::Refusal<'_>> =
    |text, room| Ok(list::words(text, room)?.next());

const _: fn(frame::Frame, frame::Reading, bool) -> receiver::Reply =
    |frame, reading, repaired| receiver::Reply { frame, reading, repaired };
const _: fn(receiver::Outcome) -> Result<receiver::Reply, cause::Cause> = |it| it;
const _: fn(family::Model) -> receiver::Receiver = receiver::Receiver::new;
const _: fn(&receiver::Receiver) -> family::Model = receiver::Receiver::family;
const _: fn(&receiver::Receiver) -> Vec<family::Family> = |it| it.pulses().collect();
const _: fn(&mut receiver::Receiver, u32) = receiver::Receiver::begin;
const _: fn(&receiver::Receiver) -> u32 = receiver::Receiver::trailer_us;
const _: fn(
    &mut receiver::Receiver,
    family::Family,
    &capture::Capture,
    bool,
    &mut decoder::Workspace,
) -> Option<receiver::Outcome> = receiver::Receiver::hear;
const _: fn(&mut receiver::Receiver, [u8; 8]) -> receiver::Outcome = receiver::Receiver::hear_i2c;
const _: fn(&mut receiver::Receiver, &receiver::Outcome) -> bool = receiver::Receiver::take_retry;

const _: u64 = schedule::nanos(1_u32);
const _: fn(schedule::Reader) = |it| {
    use schedule::Reader::*;
    match it {
        Device | Monitor => {}
    }
};
const _: fn(line::Answer) -> schedule::Turn = schedule::Turn::Take;
const _: fn(schedule::Ticket) -> schedule::Turn = schedule::Turn::Wait;
const _: fn(schedule::Turn) = |it| {
    use schedule::Turn::*;
    match it {
        Take(..) | Wait(..) => {}
    }
};
const _: fn(&schedule::Schedule) -> schedule::Ticket = schedule::Schedule::ticket;
const _: fn(&schedule::Schedule) -> Option<(receiver::Reply, u64)> = schedule::Schedule::last_good;
const _: fn(
    &mut schedule::Schedule,
    schedule::Reader,
    Option<schedule::Ticket>,
    &settings::Settings,
    u64,
) -> schedule::Turn = schedule::Schedule::request;
const _: fn(&mut schedule::Schedule) = schedule::Schedule::hand_out;
const _: fn(&schedule::Schedule, &settings::Settings) -> Option<u64> = schedule::Schedule::due;
const _: fn(&mut schedule::Schedule, &settings::Settings, u64) -> bool =
    schedule::Schedule::start_try;
const _: fn(&mut schedule::Schedule, receiver::Outcome, u64) = schedule::Schedule::finish;
const _: fn(&mut schedule::Schedule) = schedule::Schedule::cancel;
const _: fn(&mut schedule::Schedule, &settings::Settings, &settings::Settings, u64) =
    schedule::Schedule::adapt;

const _: core::ops::RangeInclusive<u32> = settings::INTERVAL_MS;
const _: fn(settings::TooSoon) = |it| {
    use settings::TooSoon::*;
    match it {
        Error | Cached | Wait => {}
    }
};
const _: fn(settings::Unit) = |it| {
    use settings::Unit::*;
    match it {
        Celsius | Fahrenheit => {}
    }
};
const _: fn(
    family::Model,
    u32,
    u32,
    settings::TooSoon,
    u32,
    u32,
    i16,
    i16,
    settings::Unit,
    text::Short<32>,
    bool,
) -> settings::Settings = |model,
                           retries,
                           interval_ms,
                           too_soon,
                           sample_ms,
                           hold_ms,
                           temp_offset,
                           humidity_offset,
                           unit,
                           label,
                           enabled| settings::Settings {
    model,
    retries,
    interval_ms,
    too_soon,
    sample_ms,
    hold_ms,
    temp_offset,
    humidity_offset,
    unit,
    label,
    enabled,
};
const _: fn(settings::Settings, settings::Setting, &[u8]) -> Option<settings::Settings> =
    settings::Settings::with;
const _: fn(&settings::Settings, settings::Setting, &mut dyn Write) -> fmt::Result =
    settings::Settings::show;
const _: fn(&settings::Settings, frame::Reading) -> frame::Reading = settings::Settings::calibrate;
const _: fn(settings::Setting) = |it| {
    use settings::Setting::*;
    match it {
        Model | Retries | IntervalMs | TooSoon | SampleMs | HoldMs | TempOffset
        | HumidityOffset | Unit | Label | Enabled => {}
    }
};
const _: [settings::Setting; 11] = settings::Setting::ALL;
const _: fn(settings::Setting) -> &'static str = settings::Setting::name;
const _: fn(settings::Setting) -> &'static str = settings::Setting::allowed;
const _: fn(&str) -> Option<bool> = settings::parse_switch;

const _: fn(u64, u8) -> supply::Supply =
    |ready_at, strikes| supply::Supply::On { ready_at, strikes };
const _: fn(u64) -> supply::Supply = |until| supply::Supply::Cycling { until };
const _: fn(supply::Supply) = |it| {
    use supply::Supply::*;
    match it {
        Fixed | On { .. } | Cycling { .. } | Off => {}
    }
};
const _: fn(bool, u64) -> supply::Supply = supply::Supply::switched;
const _: fn(supply::Supply) -> bool = supply::Supply::is_on;
const _: fn(supply::Supply, Option<u64>) -> Option<u64> = supply::Supply::due;
const _: fn(supply::Supply, &receiver::Outcome, u64) -> supply::Supply = supply::Supply::after;

const _: fn(char) -> bool = text::is_blank;
const _: fn(&[u8]) -> Option<&str> = text::trimmed;
const _: fn(&str, &[(&str, u8)]) -> Option<u8> = text::keyword;
const _: fn(&str, &'static str) -> Option<&'static str> = text::after;
const _: fn(u8, &str) -> Option<(&str, &str)> = text::around_last;
const _: fn(&str) -> Option<u32> = text::digits;
const _: fn(&str) -> Option<i32> = text::tenths;
const _: fn(i32) -> text::Tenths = text::Tenths;
const _: fn(&'static [u8]) -> text::Quoted<'static> = text::Quoted;
const _: text::Short<8> = text::Short::<8>::EMPTY;
const _: fn(&str) -> Option<text::Short<8>> = text::Short::<8>::new;
const _: fn(&text::Short<8>) -> &str = text::Short::<8>::as_str;

/// This compiles only while each type has its traits.
const fn _traits()
where
    capture::Capture: Clone + Default + Extend<u32> + Send + Sync,
    cause::Cause: Copy + Debug + Eq + Send + Sync,
    decoder::Candidates: Clone + Send + Sync,
    decoder::Standard: Copy + Send + Sync,
    decoder::Layer: Clone + Default + Send + Sync,
    decoder::Models: Copy + Send + Sync,
    decoder::Decoded: Send + Sync,
    decoder::Decoder: Default + Send + Sync,
    family::Family: Copy + Debug + Eq + Send + Sync,
    family::StartPulse: Copy + Debug + Eq + Send + Sync,
    frame::Frame: Copy + Debug + Default + Display + Eq + Send + Sync,
    frame::Reading: Copy + Debug + Eq + Send + Sync,
    line::Answer: Copy + Debug + Display + Eq + Send + Sync,
    list::Pin<'static>: Copy + Debug + Eq + Send + Sync,
    list::Place<'static>: Copy + Debug + Eq + Send + Sync,
    list::Entry<'static>: Copy + Debug + Eq + Send + Sync,
    list::Reason: Copy + Debug + Display + Eq + Send + Sync,
    list::Refusal<'static>: Copy + Debug + Display + Eq + Send + Sync,
    receiver::Reply: Copy + Debug + Eq + Send + Sync,
    receiver::Receiver: Default + Send + Sync,
    schedule::Reader: Copy + Debug + Eq + Send + Sync,
    schedule::Ticket: Copy + Debug + Default + Eq + Send + Sync,
    schedule::Turn: Copy + Debug + Eq + Send + Sync,
    schedule::Schedule: Default + Send + Sync,
    settings::TooSoon: Copy + Debug + Eq + Send + Sync,
    settings::Unit: Copy + Debug + Eq + Send + Sync,
    settings::Settings: Copy + Debug + Default + Eq + Send + Sync,
    settings::Setting: Copy + Debug + Eq + Send + Sync,
    supply::Supply: Copy + Debug + Eq + Send + Sync,
    text::Tenths: Display + Send + Sync,
    text::Quoted<'static>: Display + Send + Sync,
    text::Short<8>: Copy + Debug + Eq + Send + Sync,
{
}
