// SPDX-License-Identifier: GPL-2.0

//! Lists and settings.

use dht_protocol::{
    family::Family,
    list::{self, Entry, Pin, Place, Reason, Refusal},
    text::{self, Tenths},
};

#[test]
fn entries() {
    let pin = |pin, model| Ok(Entry { place: Place::Pin(pin), model });
    for (word, expected) in [
        ("017", pin(Pin::Bcm(17), None)),
        ("Gpio511", pin(Pin::Bcm(511), None)),
        ("BCM22", pin(Pin::Bcm(22), None)),
        ("GPIO 4", pin(Pin::Bcm(4), None)),
        ("d17:dht11", pin(Pin::Bcm(17), Some(Some(Family::Dht11)))),
        ("d1/7", pin(Pin::OnChip("d1", 7), None)),
        ("512", pin(Pin::Global(512), None)),
        ("4294967313", pin(Pin::Global(u32::MAX), None)),
        ("17:AM2302", pin(Pin::Bcm(17), Some(Some(Family::Dht22)))),
        ("17:auto", pin(Pin::Bcm(17), Some(None))),
        ("a:b/c/5", pin(Pin::OnChip("a:b/c", 5), None)),
        ("a:b/5:dht12", pin(Pin::OnChip("a:b", 5), Some(Some(Family::Dht11)))),
        ("I2C-1:am2320", Ok(Entry { place: Place::I2c(1), model: Some(Some(Family::Dht22)) })),
        ("17:", Err(Reason::UnknownModel)),
    ] {
        assert_eq!(Entry::parse(word), expected, "{word}");
    }
    for word in
        ["gpio", "+17", "1.5", "/5", "chip/", "i2c-", ":dht11", "\u{ff11}\u{ff17}", "gp\u{e9}o1"]
    {
        assert_eq!(Entry::parse(word), Err(Reason::UnknownWord), "{word}");
    }
}

#[test]
fn a_prefix_belongs_to_the_number_after_it_and_to_nothing_else() {
    let words = |text: &'static str| list::words(text.as_bytes(), 3).unwrap().collect::<Vec<_>>();
    assert_eq!(words("GPIO 4, bcm\u{a0} 22:dht11 D17"), ["4", "22:dht11", "D17"]);
    assert_eq!(words("GPIO, 4 GPIO"), ["GPIO", "4", "GPIO"]);
    assert_eq!(words("GPIO i2c-1"), ["GPIO", "i2c-1"]);
}

#[test]
fn the_first_word_too_many_is_named() {
    assert_eq!(list::words(b"1 2 3", 3).map(Iterator::count), Ok(3));
    assert_eq!(
        list::words(b"1 2 3 4", 2).map(Iterator::count),
        Err(Refusal(&b"3"[..], Reason::TooMany))
    );
}

#[test]
fn tenths_read_back_with_either_mark() {
    for tenths in -1000..=1000 {
        let shown = Tenths(tenths).to_string();
        assert_eq!(shown, format!("{:.1}", f64::from(tenths) / 10.0));
        assert_eq!(text::tenths(&shown), Some(tenths));
        assert_eq!(text::tenths(&shown.replace('.', ",")), Some(tenths));
    }
}
