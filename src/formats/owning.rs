//! SEQUENCEs whose fields own their bytes.
//!
//! `der`'s `Any`, `BitString` and `OctetString` allocate what their header claims, up to 256 MiB,
//! before they look whether it is there. So a structure that has one must not derive `Sequence`.

use der::{Decode, Reader};

/// Reads a field once all of it is known to be there. Only the last may be optional.
pub(super) fn field<'a, T: Decode<'a>>(reader: &mut impl Reader<'a>) -> der::Result<T> {
    if reader.is_finished() {
        return T::from_der(&[]);
    }
    T::from_der(reader.tlv_bytes()?)
}

/// In place of `derive(Sequence)`, given the fields in order.
macro_rules! owning_sequence {
    ($name:ident: $($field:ident),+) => {
        impl<'a> der::DecodeValue<'a> for $name {
            fn decode_value<R: der::Reader<'a>>(reader: &mut R, header: der::Header) -> der::Result<Self> {
                reader.read_nested(header.length, |reader| {
                    Ok(Self { $($field: $crate::formats::owning::field(reader)?),+ })
                })
            }
        }

        impl der::EncodeValue for $name {
            fn value_len(&self) -> der::Result<der::Length> {
                Ok(der::Length::ZERO) $(+ der::Encode::encoded_len(&self.$field)?)+
            }

            fn encode_value(&self, writer: &mut impl der::Writer) -> der::Result<()> {
                $(der::Encode::encode(&self.$field, writer)?;)+
                Ok(())
            }
        }

        impl der::Sequence<'_> for $name {}
    };
}

pub(super) use owning_sequence;
