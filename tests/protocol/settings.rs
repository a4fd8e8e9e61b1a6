// SPDX-License-Identifier: GPL-2.0

//! The table of settings, and the copies of it in `dht-config` and in the docs.

use crate::model::Chance;
use dht_protocol::driver::settings::{Setting, SettingError, Settings};
use std::{fs, path::Path, process::Command};

const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

fn shown(settings: &Settings, setting: Setting) -> String {
    let mut text = String::new();
    settings.show(setting, &mut text).unwrap();
    text
}

/// What a new sensor's file reads after `text` is written to it.
fn read_back(setting: Setting, text: &str) -> Option<String> {
    let mut settings = Settings::DEFAULT;
    settings.set(setting, text.as_bytes()).ok().map(|()| shown(&settings, setting))
}

/// Each "A to B" in `text` where both are numbers.
fn ranges(text: &str) -> Vec<[f64; 2]> {
    let words: Vec<_> =
        text.split(' ').map(|word| word.trim_end_matches([',', '.', 'h'])).collect();
    let ends =
        |it: &[&str]| Some([it[0].parse().ok()?, it[2].parse().ok()?]).filter(|_| it[1] == "to");
    words.windows(3).filter_map(ends).collect()
}

/// Each name in the first column of a page's table of settings, with the other cells of its row.
fn documented(page: &str) -> Vec<(String, Vec<String>)> {
    let text = fs::read_to_string(Path::new(PROJECT).join("docs").join(page)).unwrap();
    let section = text.split_once("\n### Settings\n").unwrap().1.split("\n#").next().unwrap();
    let mut rows = Vec::new();
    for row in section.lines().filter(|line| line.starts_with("| `")) {
        let mut cells = row.split('|').skip(1).map(|cell| cell.trim().replace('`', ""));
        let (names, others) = (cells.next().unwrap(), cells.collect::<Vec<_>>());
        rows.extend(names.split(", ").map(|name| (name.to_owned(), others.clone())));
    }
    rows.retain(|(name, _)| name != "reset");
    rows
}

/// Those rows by their settings. Each setting has exactly one.
fn rows_of(page: &str) -> Vec<(Setting, Vec<String>)> {
    let mut rows = documented(page);
    let mut take = |&setting: &Setting| {
        let index = rows.iter().position(|(name, _)| name == setting.name());
        (setting, rows.remove(index.unwrap_or_else(|| panic!("{page} lacks {setting:?}"))).1)
    };
    let found = Setting::ALL.iter().map(&mut take).collect();
    assert_eq!(rows, [], "{page} has rows for no setting");
    found
}

#[test]
fn the_docs_have_each_default_and_range() {
    for (setting, cells) in rows_of("configuration.md") {
        let default = if cells[0] == "none" { "" } else { &cells[0] };
        assert_eq!(read_back(setting, default), Some(shown(&Settings::DEFAULT, setting)));
        let (told, allowed) = (ranges(&cells[1]), ranges(&setting.allowed().to_string()));
        assert!(told.is_empty() || told == allowed, "{setting:?}: {told:?}");
    }
    for (setting, cells) in rows_of("interface.md") {
        let allowed = setting.allowed().to_string();
        assert_eq!(ranges(&cells[0]), ranges(&allowed), "{setting:?}");
        for word in allowed.split([' ', ',']).filter(|word| word.chars().all(char::is_lowercase)) {
            let is_choice = [Setting::Label, Setting::Id].iter().all(|&it| it != setting)
                && read_back(setting, word).is_some();
            assert!(!is_choice || cells[0].contains(word), "{setting:?}: {word}");
        }
    }
}

/// Texts to try on a setting: the ends of its range and their neighbours, the words of its message,
/// and spellings of every kind.
fn samples(setting: Setting, chance: &mut Chance) -> Vec<String> {
    let allowed = setting.allowed().to_string();
    let mut texts = vec![shown(&Settings::DEFAULT, setting), String::new(), "?".into()];
    texts.extend(allowed.split([' ', ',']).take(8).map(str::to_owned));
    for end in ranges(&allowed).into_iter().flatten() {
        texts.extend(
            [-1.0, -0.1, 0.0, 0.1, 1.0].map(|step| format!("{:.1}", end + step).replace(".0", "")),
        );
    }
    if read_back(setting, "1h").or(read_back(setting, "1F")).is_some()
        && !ranges(&allowed).is_empty()
    {
        let units =
            ["F", " \u{b0}f", "\u{2109}", "c", "\u{ba}C", "K", "s", "M", " min", "h", "d", "%"];
        for unit in units {
            texts.extend(
                (0..3).map(|_| {
                    format!("{:.1}{unit}", (f64::from(chance.below(2400)) - 600.0) / 10.0)
                }),
            );
        }
    }
    texts.sort();
    texts.dedup();
    texts
}

#[test]
fn dht_config_reads_each_setting_as_the_driver_does() {
    let chance = &mut Chance(80);
    let file = std::env::temp_dir().join(format!("dht-settings-{}.conf", std::process::id()));
    // The driver gives a pin its plain form only once the kernel has found it.
    let comparable = |setting, value: &str| {
        if setting == Setting::PowerGpio {
            String::new()
        } else {
            value.to_owned()
        }
    };
    for &setting in Setting::ALL {
        let texts = samples(setting, chance);
        let lines = texts.iter().map(|text| format!("{} = \"{text}\"\n", setting.name()));
        fs::write(&file, ["[4]\n".to_owned()].into_iter().chain(lines).collect::<String>())
            .unwrap();
        let done =
            Command::new(format!("{PROJECT}/dist/dht-config")).arg("--dump").arg(&file).output();
        fs::remove_file(&file).unwrap();
        let dump = String::from_utf8(done.unwrap().stdout).unwrap();
        let record = |start: String| dump.lines().find_map(|line| line.strip_prefix(&start));

        let mut names: Vec<_> = record("names\t".into()).unwrap().split('\t').collect();
        let mut own: Vec<_> = Setting::ALL.iter().map(|it| it.name()).collect();
        names.sort_unstable();
        own.sort_unstable();
        assert_eq!(names, own);

        for (text, line) in texts.iter().zip(2..) {
            let value = record(format!("setting\t{line}\t")).unwrap().split('\t').nth(2).unwrap();
            let refusal = record(format!("finding\tmistake\t{line}\t"))
                .and_then(|it| it.split_once("; allowed: "));
            assert_eq!(
                refusal
                    .map_or(Ok(comparable(setting, value)), |(_, allowed)| Err(allowed.to_owned())),
                read_back(setting, text)
                    .map(|it| comparable(setting, &it))
                    .ok_or(setting.allowed().to_string()),
                "{} = {text}",
                setting.name()
            );
        }
    }
}

#[test]
fn a_limit_in_fahrenheit_is_the_nearest_tenth_in_celsius() {
    for tenths in -4595..=18_318 {
        let fahrenheit = f64::from(tenths) / 10.0;
        let celsius: f64 =
            read_back(Setting::TempMax, &format!("{fahrenheit}F")).unwrap().parse().unwrap();
        assert!((celsius - (fahrenheit - 32.0) / 1.8).abs() < 0.05, "{fahrenheit}");
    }
    for text in ["-460F", "1832F", "214748364.7F", "-214748364.7F", "F", "5FF", "5%"] {
        assert_eq!(read_back(Setting::TempMax, text), None, "{text}");
    }
}

#[test]
fn a_refused_value_changes_nothing() {
    let mut settings = Settings { temp_min: Some(20), temp_max: Some(80), ..Settings::DEFAULT };
    let before = settings;
    assert_eq!(
        settings.set(Setting::TempMin, b"8.1"),
        Err(SettingError::Crosses(Setting::TempMax, 80))
    );
    assert_eq!(
        settings.set(Setting::TempMax, b"35F"),
        Err(SettingError::Crosses(Setting::TempMin, 20))
    );
    assert_eq!(settings.set(Setting::TempMax, b"warm"), Err(SettingError::Invalid));
    assert_eq!(settings, before);
}
