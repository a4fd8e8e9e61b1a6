// SPDX-License-Identifier: GPL-2.0

//! Reads what `dht record` wrote, and has a new receiver judge it again.

use dht_protocol::driver::{
    capture::{Level, Trigger, CAPACITY, FRAME_EDGES, HORIZON_NS},
    cause::Cause,
    decoder::Layer,
    family::{self, Family, Model},
    receiver::Receiver,
    trace::{Ending, Trace, Verdict},
};
use std::{fs::File, io::Read, path::Path, str::FromStr};

const FORMAT: u32 = 1;

/// A thousand tries with a full ring each take less than 2 MB.
const MOST_BYTES: u64 = 4_000_000;

/// The most that the setting `retries` allows.
const MOST_RETRIES: u32 = 10;

pub struct Recording {
    model: Option<Model>,
    /// Each with the verdict that the driver reached.
    pub tries: Vec<(Trace, String)>,
}

impl Recording {
    pub fn load(path: &Path) -> Result<Self, String> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|error| error.to_string())?;
        if bytes.len() as u64 > MOST_BYTES {
            return Err(format!("it is larger than any recording, which is {MOST_BYTES} bytes"));
        }
        Self::parse(&String::from_utf8_lossy(&bytes))
    }

    /// Takes it as mail and forums leave it: indented, with empty lines, or with other line ends.
    pub fn parse(text: &str) -> Result<Self, String> {
        let lines = text.trim_start_matches('\u{feff}').lines().map(str::trim);
        let mut lines = (1..).zip(lines).filter(|(_, line)| !line.is_empty());
        let format = lines.next().and_then(|(_, line)| line.strip_prefix("dht-recording "));
        match format.and_then(|format| format.parse().ok()) {
            Some(FORMAT) => {}
            Some(other) => return Err(format!("it has format {other}; this reads {FORMAT}")),
            None => return Err("it is not a recording of `dht record`".into()),
        }
        let (mut model, mut tries) = (None, Vec::new());
        for (number, line) in lines.by_ref() {
            let damaged = |what: &str| format!("line {number} is damaged: {what}");
            if let Some(name) = line.strip_prefix("model: ") {
                model = Some(family::parse_model(name).ok_or_else(|| damaged("no such model"))?);
            } else if let Some(rest) = line.strip_prefix("try ") {
                let next = parse_try(rest).map_err(|what| damaged(&format!("look at {what}")))?;
                if next.0.number as usize != tries.len() {
                    return Err(damaged(&format!("try {} should come here", tries.len())));
                }
                tries.push(next);
            } else if line == format!("end {}", tries.len()) {
                return match lines.next() {
                    Some((number, _)) => Err(format!("line {number} comes after its end")),
                    None => Ok(Self { model: model.ok_or("it names no model")?, tries }),
                };
            } else if !tries.is_empty() || !line.contains(':') {
                return Err(damaged("it is neither the next try nor the end"));
            }
        }
        Err("it is cut short: its last line is missing".into())
    }

    /// The verdict of today's decoder on each try.
    pub fn replay(&self) -> Vec<String> {
        let mut receiver = Receiver::with_model(self.model);
        let mut workspace = Box::new([(); FRAME_EDGES].map(|()| Layer::default()));
        let judge = |(trace, _): &(Trace, String)| {
            receiver.prepare(trace.plan);
            let outcome = trace.asked_as.map_or(Some(Err(Cause::Gone)), |family| {
                // Another decoder may want more edges than the driver waited for.
                let mut judge =
                    |ending| receiver.judge(family, &trace.capture, ending, &mut workspace);
                judge(trace.ending).or_else(|| judge(Ending::Quiet))
            });
            if let Some(outcome) = &outcome {
                receiver.take_retry(outcome);
            }
            Verdict(outcome).to_string()
        };
        self.tries.iter().map(judge).collect()
    }
}

/// The error names the part that is wrong.
fn parse_try(line: &str) -> Result<(Trace, String), &'static str> {
    fn number<T: FromStr>(word: &str, what: &'static str) -> Result<T, &'static str> {
        word.parse().map_err(|_| what)
    }
    let parts: Vec<_> = line.split('=').map(str::trim).collect();
    let [head, edges, verdict] = parts[..] else { return Err("its two signs `=`") };
    let words: Vec<_> = head.split_whitespace().collect();
    let [count, time, retries, rises, family, trigger, ending, pulse, released] = words[..] else {
        return Err("the nine words before its edges");
    };

    let mut trace = Trace::EMPTY;
    (trace.number, trace.pulse_us) = (number(count, "its number")?, number(pulse, "its pulse")?);
    trace.plan.time_ns = u64::from_str_radix(time, 16).map_err(|_| "its time")?;
    if retries != "-" {
        let retries = number(retries, "its retries").ok().filter(|&it| it <= MOST_RETRIES);
        trace.plan.retries = Some(retries.ok_or("its retries")?);
    }
    trace.plan.times_rises = number::<u8>(rises, "its wish for rises")? != 0;
    if family != "-" {
        let known = Family::ALL.into_iter().find(|it| it.name() == family);
        trace.asked_as = Some(known.ok_or("its family")?);
    }
    trace.ending = *Ending::ALL.iter().find(|it| it.name() == ending).ok_or("its ending")?;
    trace.capture.restart(number(released, "its release")?);
    let known = [Trigger::Falling, Trigger::Both].into_iter().find(|it| it.name() == trigger);
    trace.capture.set_trigger(known.ok_or("its trigger")?);

    let mut time_ns = 0u32;
    for (index, edge) in edges.split_whitespace().enumerate() {
        let levels = [('L', Some(Level::Low)), ('H', Some(Level::High)), ('?', None)];
        let (gap, level) = (levels.into_iter())
            .find_map(|(letter, level)| Some((edge.strip_suffix(letter)?, level)))
            .ok_or("the levels of its edges")?;
        time_ns = time_ns.saturating_add(number(gap, "the times of its edges")?);
        if index >= CAPACITY || time_ns > HORIZON_NS {
            return Err("its edges, which are more or later than the driver keeps");
        }
        trace.capture.push_with_level(time_ns, level);
    }
    let is_frame = |hex: &str| hex.len() == 10 && hex.bytes().all(|it| it.is_ascii_hexdigit());
    match verdict.split_once(' ') {
        Some(("clean" | "repaired", frame)) if is_frame(frame) => {}
        None if Cause::ALL.iter().any(|cause| cause.name() == verdict) => {}
        _ => return Err("its verdict"),
    }
    Ok((trace, verdict.into()))
}
