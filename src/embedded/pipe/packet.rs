//! Packets: a length, a compilation's id and a message. Both numbers are varints, and the length counts the id.

use std::io::{BufRead, Read};

use prost::Message;
use prost::encoding::{encode_varint, encoded_len_varint};

use crate::bytecode::file::MAX_INPUT_BYTES;
use crate::embedded::protocol::UNKNOWN_ID;
use crate::embedded::protocol::inbound::{Inbound, InboundMessage};
use crate::embedded::protocol::outbound::{Outbound, OutboundMessage, ProtocolError};

/// Room for the largest input file, and for the request around it.
const MAX_PACKET_BYTES: u64 = MAX_INPUT_BYTES as u64 + (1 << 20);

/// A length is only a claim until its bytes have come, so no more than this is reserved for it.
const MOST_RESERVED_BYTES: u64 = 1 << 20;

pub struct Packet {
    pub compilation: u32,
    pub message: Result<Inbound, ProtocolError>,
}

/// The next packet, or `None` if the input ends before one starts. After an error the input is of no more use.
pub fn read(input: &mut impl BufRead) -> Option<Packet> {
    input.fill_buf().ok()?.first()?;
    let mut compilation = UNKNOWN_ID;
    let message = read_body(input).and_then(|body| {
        let mut rest = body.as_slice();
        let id = read_varint(&mut rest).and_then(|id| u32::try_from(id).ok());
        compilation = id.ok_or_else(|| ProtocolError::parse("A packet must start with a 32-bit compilation id"))?;
        let decoded = InboundMessage::decode(rest).map_err(|error| ProtocolError::parse(error.to_string()))?;
        decoded.message.ok_or_else(|| ProtocolError::parse("InboundMessage.message is not set"))
    });
    Some(Packet { compilation, message })
}

fn read_body(input: &mut impl BufRead) -> Result<Vec<u8>, ProtocolError> {
    let length = read_varint(input).ok_or_else(|| ProtocolError::parse("A packet's length is cut off or too long"))?;
    if length > MAX_PACKET_BYTES {
        return Err(ProtocolError::parse(format!(
            "A packet of {length} bytes is over the limit of {MAX_PACKET_BYTES}"
        )));
    }
    let mut body = Vec::with_capacity(length.min(MOST_RESERVED_BYTES) as usize);
    match input.take(length).read_to_end(&mut body) {
        Ok(count) if count as u64 == length => Ok(body),
        _ => Err(ProtocolError::parse(format!("The input ends inside a packet of {length} bytes"))),
    }
}

/// Reads at most eight bytes, which hold the 53 bits that the protocol allows. prost cannot read from a stream.
fn read_varint(input: &mut impl BufRead) -> Option<u64> {
    let mut value = 0;
    for (position, byte) in input.bytes().take(8).enumerate() {
        let byte = byte.ok()?;
        value |= u64::from(byte & 0x7f) << (7 * position);
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}

pub fn encode(compilation: u32, message: Outbound) -> Vec<u8> {
    let message = OutboundMessage { message: Some(message) };
    let length = encoded_len_varint(compilation.into()) + message.encoded_len();
    let mut packet = Vec::with_capacity(encoded_len_varint(length as u64) + length);
    encode_varint(length as u64, &mut packet);
    encode_varint(compilation.into(), &mut packet);
    message.encode_raw(&mut packet);
    packet
}
