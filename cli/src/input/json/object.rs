//! One level of a JSON object, borrowed from its text.

use std::borrow::Cow;

use serde::Deserialize;
use serde_json::value::RawValue;

/// Members in the order of the text, with their values unparsed, so that numbers keep every digit.
#[derive(Default, Deserialize)]
#[serde(transparent)]
pub struct Object<'a>(#[serde(borrow, with = "tuple_vec_map")] pub Vec<(Name<'a>, &'a RawValue)>);

#[derive(Deserialize)]
#[serde(transparent)]
pub struct Name<'a>(#[serde(borrow)] pub Cow<'a, str>);

impl<'a> Object<'a> {
    pub fn parse(json: &'a str) -> Option<Self> {
        json.starts_with('{').then(|| serde_json::from_str(json).ok())?
    }

    /// A member's value as JSON, unless it is missing or null.
    pub fn get(&self, name: &str) -> Option<&'a str> {
        self.0
            .iter()
            .rfind(|member| member.0.0 == name)
            .map(|member| member.1.get())
            .filter(|&json| json != "null")
    }

    /// The GeoJSON type, in lower case.
    pub fn kind(&self) -> String {
        text_of(self.get("type").unwrap_or("null")).trim().to_ascii_lowercase()
    }

    /// Whether it is a plain record, and neither a feature nor a geometry.
    pub fn is_record(&self) -> bool {
        let has = |name: &str, start: char| self.get(name).is_some_and(|json| json.starts_with(start));
        !(self.kind() == "feature"
            || (self.get("type").is_some() && (has("coordinates", '[') || has("geometries", '[')))
            || (has("geometry", '{') && self.get("geometry").is_some_and(|json| json.contains("\"type\""))))
    }

    /// Adds the members of its objects as `outer.inner`.
    pub fn flattened(mut self) -> Self {
        for index in 0..self.0.len() {
            for (Name(name), json) in Self::parse(self.0[index].1.get()).unwrap_or_default().0 {
                self.0.push((Name(format!("{}.{name}", self.0[index].0.0).into()), json));
            }
        }
        self.0.retain(|member| !member.1.get().starts_with('{'));
        self
    }
}

/// The content of a string, nothing for null, and any other value as it is written.
pub fn text_of(json: &str) -> Cow<'_, str> {
    match json.as_bytes() {
        b"null" => "".into(),
        [b'"', ..] => serde_json::from_str(json).map_or(json.into(), |Name(text)| text),
        _ => json.into(),
    }
}
