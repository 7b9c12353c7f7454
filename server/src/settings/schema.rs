//! Tests that the JSON schema of `squeeze.toml` says what the settings accept.

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use super::{LONGEST_TIMEOUT, Layer, Settings};

fn properties() -> serde_json::Map<String, Json> {
    let schema: Json =
        serde_json::from_str(include_str!("../../../docs/squeeze.schema.json")).unwrap();
    schema["properties"].as_object().unwrap().clone()
}

/// The names that Serde offers in place of the `?` in these settings, if it takes only some.
fn accepted_names(settings: Json) -> Option<BTreeSet<String>> {
    let error = serde_json::from_value::<Layer>(settings).err()?.to_string();
    let offered = error.split_once("`?`, expected")?.1;
    Some(offered.split('`').skip(1).step_by(2).map(String::from).collect())
}

#[test]
fn it_has_every_key_and_every_choice() {
    let keys = properties().keys().cloned().collect();
    assert_eq!(Some(keys), accepted_names(json!({"?": 0})));
    for (key, property) in properties() {
        let (choices, wrong) = match property.get("items") {
            Some(items) => (&items["enum"], json!(["?"])),
            None => (&property["enum"], json!("?")),
        };
        let choices = serde_json::from_value(choices.clone()).ok();
        assert_eq!(choices, accepted_names(json!({&key: wrong})), "{key}");
    }
}

#[test]
fn its_defaults_and_limits_are_the_real_ones() {
    let settings = |layers: &[&Layer]| Settings::new(Default::default(), layers);
    for (key, property) in properties() {
        let layer = serde_json::from_value(json!({&key: property["default"]})).unwrap();
        assert_eq!(settings(&[&layer]), settings(&[]), "{key}");
    }
    assert_eq!(properties()["timeout"]["maximum"], LONGEST_TIMEOUT.as_secs());
}
