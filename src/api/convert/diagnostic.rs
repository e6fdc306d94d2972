//! A reader's diagnostic as a message, whose remedies are settings for the next request.

use crate::api::v1;
use crate::formats::read::{Choice, Diagnostic, Location, Remedy, Severity};

/// A heading can be as long as its file. Texts are cut to this, so that a message stays small.
const MAX_BYTES: usize = 4096;

/// Far more than a person would choose among.
const MAX_SETTINGS: usize = 200;

impl From<&Diagnostic> for v1::Diagnostic {
    fn from(diagnostic: &Diagnostic) -> Self {
        let severity = match diagnostic.severity {
            Severity::Note => v1::Severity::Note,
            Severity::Warning => v1::Severity::Warning,
            Severity::Error => v1::Severity::Error,
        };
        // A remedy that was cut would not work, so it is left out.
        let mut count = 0;
        let remedies = diagnostic.remedies.iter().filter(|remedy| {
            count += remedy.choices.len();
            count <= MAX_SETTINGS && remedy.choices.iter().all(|it| it.value.len() <= MAX_BYTES)
        });
        Self {
            code: diagnostic.code.as_str().to_owned(),
            severity: severity.into(),
            location: Some(location(&diagnostic.place)),
            cause: cut(&diagnostic.cause),
            remedies: remedies.map(remedy).collect(),
        }
    }
}

fn location(place: &Location) -> v1::Location {
    v1::Location {
        sheet: cut(place.sheet.as_deref().unwrap_or_default()),
        row: place.row.unwrap_or(0),
        column: cut(place.column.as_deref().unwrap_or_default()),
        transposed: place.is_transposed,
        path: cut(&place.path),
        setting: place.setting.map_or("", |it| it.as_str()).to_owned(),
    }
}

fn remedy(remedy: &Remedy) -> v1::Remedy {
    let setting = |Choice { setting, value }: &Choice| v1::Setting {
        name: setting.as_str().to_owned(),
        value: value.clone(),
    };
    let settings = remedy.choices.iter().map(setting).collect();
    v1::Remedy { condition: remedy.condition.to_owned(), settings }
}

fn cut(text: &str) -> String {
    text[..text.floor_char_boundary(MAX_BYTES)].to_owned()
}
