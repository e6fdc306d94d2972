//! Looks through a protobuf message field by field, so that it can be counted before it is decoded.

use bytes::{Buf, BufMut, Bytes};
use prost::encoding::{DecodeContext, WireType, decode_key, decode_varint, skip_field};
use prost::{DecodeError, Message};

/// The numbers of the fields that are looked for or written by hand, as in `proto/`.
pub mod number {
    pub const INSTANCES: u32 = 1;
    pub const LABELS: u32 = 3;
    pub const STRICT_INSTANCES: u32 = 6;
    pub const SOLVE_INSTANCE: u32 = 1;
    pub const SOLVE_LABELS: u32 = 3;
    pub const SOLVE_INCLUDE_TIMETABLE: u32 = 6;
    pub const FILE_CONTENT: u32 = 2;
    pub const FILE_MAPPING: u32 = 3;
    pub const INSTANCE_MACHINES: u32 = 2;
    pub const INSTANCE_JOBS: u32 = 3;
    pub const JOB_OPERATIONS: u32 = 4;
    pub const OPERATION_ALTERNATIVES: u32 = 4;
    /// In an operation, and in an alternative.
    pub const MACHINE: u32 = 1;
}

/// A message kept as its bytes.
#[derive(Debug, Default)]
pub struct Undecoded(pub Bytes);

impl Message for Undecoded {
    fn merge(&mut self, mut buf: impl Buf) -> Result<(), DecodeError> {
        self.0 = buf.copy_to_bytes(buf.remaining());
        Ok(())
    }

    /// Never called, because `merge` takes all the fields at once.
    fn merge_field(
        &mut self,
        number: u32,
        wire_type: WireType,
        buf: &mut impl Buf,
        context: DecodeContext,
    ) -> Result<(), DecodeError> {
        skip_field(wire_type, number, buf, context)
    }

    fn encode_raw(&self, buf: &mut impl BufMut) {
        buf.put_slice(&self.0);
    }

    fn encoded_len(&self) -> usize {
        self.0.len()
    }

    fn clear(&mut self) {
        self.0.clear();
    }
}

pub struct Field<'a> {
    pub number: u32,
    /// The whole field, which is a message of its parent's type by itself.
    pub encoded: &'a [u8],
    /// The contents, if it is a string or a message.
    pub contents: Option<&'a [u8]>,
}

/// The fields of a message, in order. It ends after an error.
pub fn fields(mut message: &[u8]) -> impl Iterator<Item = Result<Field<'_>, DecodeError>> {
    std::iter::from_fn(move || {
        let field = (!message.is_empty()).then(|| first_field(message))?;
        message = field.as_ref().map_or(&[], |field| &message[field.encoded.len()..]);
        Some(field)
    })
}

#[inline]
fn first_field(message: &[u8]) -> Result<Field<'_>, DecodeError> {
    // Nearly every field has a number under 16, and a value or a length under 128, each in one byte.
    if let [key @ 8..128, small @ 0..128, ref rest @ ..] = *message {
        let (number, length) = (u32::from(key >> 3), usize::from(small));
        if key & 7 == WireType::Varint as u8 {
            return Ok(Field { number, encoded: &message[..2], contents: None });
        } else if key & 7 == WireType::LengthDelimited as u8 && length <= rest.len() {
            let (encoded, contents) = (&message[..2 + length], Some(&rest[..length]));
            return Ok(Field { number, encoded, contents });
        }
    }
    any_first_field(message)
}

fn any_first_field(message: &[u8]) -> Result<Field<'_>, DecodeError> {
    let mut rest = message;
    let (number, wire_type) = decode_key(&mut rest)?;
    let mut value = rest;
    skip_field(wire_type, number, &mut rest, DecodeContext::default())?;
    let mut contents = None;
    if wire_type == WireType::LengthDelimited {
        decode_varint(&mut value)?;
        contents = Some(&value[..value.len() - rest.len()]);
    }
    Ok(Field { number, encoded: &message[..message.len() - rest.len()], contents })
}

/// How often a field occurs.
pub fn count(message: &[u8], number: u32) -> Result<usize, DecodeError> {
    fields(message).try_fold(0, |count, field| Ok(count + usize::from(field?.number == number)))
}
