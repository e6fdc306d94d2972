//! The responses of `ParseFile`: a file's diagnostics, its mapping and its instances.

use bytes::Bytes;
use prost::Message;

use super::chunks::instance_chunks;
use crate::api::v1;
use crate::api::wire::fields;
use crate::api::wire::number::{FILE_CONTENT, FILE_MAPPING};
use crate::formats::read::{
    self, Account, Diagnostic, MAX_MAPPING_BYTES, ReadOptions, Setting, Source, quoted,
};
use crate::service::{
    Download, Error, MAX_SMALL_REQUEST_BYTES, Reason, Recipient, Result, Sender, Service, Share,
};
use crate::shop::Instance;

type Chunk = v1::ParseFileResponse;

/// Takes a `ParseFileRequest`.
pub async fn stream(service: &Service, to: &Recipient, request: Bytes) -> Result<Download<Chunk>> {
    // The reader has its own copy of the file.
    let copies = 2 * request.len();
    let bytes = copies + read::usual_budget(request.len());
    let work = move |request: Bytes, share: &Share, send: Sender<'_, Chunk>| {
        // The largest share may be less than was asked for.
        let (instances, account, mapping) =
            parse(decode(request)?, share.bytes().saturating_sub(copies));
        for diagnostic in &account.diagnostics {
            send(Chunk { diagnostics: vec![diagnostic.into()], ..Chunk::default() })?;
        }
        if mapping.len() <= MAX_MAPPING_BYTES {
            send(Chunk { mapping, ..Chunk::default() })?;
        }
        instances.into_iter().flat_map(chunks).try_for_each(send)
    };
    service.download(to, bytes, async { Ok(request) }, work).await
}

/// Counts the settings first, since a short one takes many times its size once it is decoded.
fn decode(request: Bytes) -> Result<v1::ParseFileRequest> {
    let damaged = |error| Reason::InvalidRequest.error(format!("it is not protobuf: {error}"));
    let mut rest = 0;
    for field in fields(&request) {
        let field = field.map_err(damaged)?;
        if !matches!(field.number, FILE_CONTENT | FILE_MAPPING) {
            rest += field.encoded.len();
        }
    }
    if rest > MAX_SMALL_REQUEST_BYTES {
        let bytes = format_args!("without its content and mapping {rest}");
        return Err(Error::too_large(bytes, MAX_SMALL_REQUEST_BYTES));
    }
    Message::decode(request).map_err(damaged)
}

/// The instances, of which a file that is refused has none, with the account and the mapping.
fn parse(request: v1::ParseFileRequest, max_bytes: usize) -> (Vec<Instance>, Account, String) {
    let options = match options_of(&request) {
        Ok(options) => ReadOptions { max_bytes: Some(max_bytes), ..options },
        Err(fault) => {
            let account = Account { diagnostics: vec![fault], ..Account::default() };
            return (Vec::new(), account, String::new());
        }
    };
    let source = Source::named(&request.name, request.content);
    let (instances, account) = match read::instances(source, &options) {
        Ok(reading) => (reading.value, reading.account),
        Err(error) => (Vec::new(), error.0),
    };
    let mapping = read::mapping_of(&account, &options);
    (instances, account, mapping)
}

fn options_of(request: &v1::ParseFileRequest) -> Result<ReadOptions, Diagnostic> {
    let mut options = ReadOptions { is_strict: request.strict, ..ReadOptions::default() };
    for v1::Setting { name, value } in &request.settings {
        let known = Setting::ALL.iter().copied().filter(|&it| it != Setting::Mapping);
        let Some(setting) = known.clone().find(|it| it.as_str() == name) else {
            let names = known.map(Setting::as_str).collect::<Vec<_>>().join(", ");
            return Err(format!("{} is no setting; the settings are {names}", quoted(name)).into());
        };
        options.set(setting, value).map_err(|cause| Diagnostic::from(cause).at(setting))?;
    }
    read::with_mapping(&options, &request.mapping)
}

fn chunks(instance: Instance) -> impl Iterator<Item = Chunk> {
    instance_chunks(instance.to_spec()).enumerate().map(|(position, chunk)| Chunk {
        instance: chunk.instance,
        continues_instance: position > 0,
        continues_job: chunk.continues_job,
        ..Chunk::default()
    })
}
