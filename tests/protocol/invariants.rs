// SPDX-License-Identifier: GPL-2.0

//! The fuzzer's checks, on seeded input.

#[path = "../../fuzz/invariants.rs"]
mod check;

use crate::model::{Chance, Listening, Scene, CABLES, LOADS, PARTS};
use dht_protocol::driver::capture::{Level, Trigger};

#[test]
fn any_text_is_parsed_or_refused() {
    let pieces: Vec<&[u8]> = b"0|1|7|512|4294967296|-|+|.|,|;|:|/| |\n|\0|gpio|i2c-|dht11|auto|on|F|m|h|%|\xc2\xb0|\xef\xbb\xbf|\xe2\x88\x92|\xc3|\xff"
        .split(|&byte| byte == b'|')
        .collect();
    let chance = &mut Chance(1);
    for _ in 0..100_000 {
        let longest = if chance.below(10) == 0 { 200 } else { 6 };
        let text: Vec<u8> = (0..chance.below(longest))
            .flat_map(|_| pieces[chance.below(pieces.len() as u32) as usize])
            .copied()
            .collect();
        check::list(&text);
        check::settings(&text);
    }
}

#[test]
fn any_edges_are_decoded_or_refused() {
    let chance = &mut Chance(2);
    for _ in 0..4000 {
        // Real frames, spoilt to any degree, since pure noise would not get far.
        let spoilt_percent = [0, 2, 10, 30, 100][chance.below(5) as usize];
        let mut data = Vec::new();
        for _ in 0..6 {
            let part = PARTS[chance.below(4) as usize];
            let scene = Scene {
                cable: CABLES[chance.below(CABLES.len() as u32) as usize],
                ..Scene::on(&LOADS[0], Listening::AsAsked)
            };
            let frame = part.random_frame(chance).1;
            let edges = match chance.below(4) {
                0 => scene.stamps(&part, frame, Trigger::Both, chance),
                1 => scene.stamps(&part, frame, Trigger::Falling, chance),
                _ => part.edges(frame, chance).into_iter().map(Into::into).collect(),
            };
            // The last bit of a gap's byte gives the level.
            let byte = |gap: f64, level| {
                ((2.0 + gap.min(244.0)) as u8 & !1) | u8::from(level == Some(Level::High))
            };
            data.extend([0, 3, byte(edges[0].time, edges[0].level)]);
            for pair in edges.windows(2) {
                let is_spoilt = chance.below(100) < spoilt_percent;
                data.push(if is_spoilt {
                    1 + chance.below(255) as u8
                } else {
                    byte(pair[1].time - pair[0].time, pair[1].level)
                });
            }
        }
        check::decoder(&data);
    }
}
