//! The control that takes a file.

use maud::{Markup, html};

use crate::web::uploads::MAX_UPLOAD_BYTES;

/// With `is_prompt`, the script sends the form as soon as it has a file.
pub fn drop_zone(invitation: &str, is_prompt: bool, fault: Option<&str>) -> Markup {
    html! {
        label.drop {
            strong { (invitation) }
            span.hint { "Excel (xlsx), CSV, JSON or a benchmark file" }
            @if is_prompt { span.button.primary { "Choose a file" } }
            input.unseen[is_prompt] #file type="file" name="file" aria-describedby="file-fault"
                data-limit=(MAX_UPLOAD_BYTES) data-prompt[is_prompt];
        }
        p #file-fault .fault role="alert" { (fault.unwrap_or_default()) }
    }
}
