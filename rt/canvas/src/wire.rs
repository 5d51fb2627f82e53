//! Requests and replies as bytes. The box `Drawing` of the runtime is the other end.
//!
//! A frame is a 16-bit length and so many bytes: a flag, and then items. In a request the flag asks
//! for a reply, and in a reply it marks a failure, whose one item is the message. An item is `i`
//! and 32 bits, or `t`, a 16-bit count and so many UTF-16 units. A request ends with an `I` or a
//! `T` for each result that it wants. All numbers are little-endian.

use std::io::{self, Read};

/// The most units of a Text in a reply. It keeps every reply within a frame.
const MAX_UNITS: usize = 4000;

/// An operand or a result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// An Int.
    Int(i32),
    /// A Text.
    Text(String),
}

impl Value {
    fn letter(&self) -> u8 {
        if matches!(self, Self::Int(_)) { b'i' } else { b't' }
    }
}

pub(crate) struct Request {
    pub awaits_reply: bool,
    /// The command's name, and its operands.
    pub values: Vec<Value>,
    /// The letter of each result.
    wanted: Vec<u8>,
}

impl Request {
    pub fn decode(frame: &[u8]) -> Option<Self> {
        let (&flag, mut rest) = frame.get(2..)?.split_first()?;
        let values = take_values(&mut rest)?;
        Some(Self { awaits_reply: flag != 0, values, wanted: rest.to_ascii_lowercase() })
    }

    /// `results`, if they are what the request has variables for.
    pub fn fit(&self, results: Vec<Value>) -> Result<Vec<Value>, String> {
        if results.iter().map(Value::letter).eq(self.wanted.iter().copied()) {
            return Ok(results);
        }
        let types = results.iter().map(|it| if it.letter() == b'i' { "Int" } else { "Text" });
        Err(format!(
            "this command to draw needs the variables [{}]",
            Vec::from_iter(types).join(", ")
        ))
    }
}

fn take_values(bytes: &mut &[u8]) -> Option<Vec<Value>> {
    let mut values = Vec::new();
    while let [letter @ (b'i' | b't'), rest @ ..] = *bytes {
        if *letter == b'i' {
            let (number, rest) = rest.split_first_chunk()?;
            values.push(Value::Int(i32::from_le_bytes(*number)));
            *bytes = rest;
        } else {
            let (count, rest) = rest.split_first_chunk()?;
            let (text, rest) =
                rest.split_at_checked(2 * usize::from(u16::from_le_bytes(*count)))?;
            let units = text.as_chunks().0.iter().map(|&unit| u16::from_le_bytes(unit));
            values.push(Value::Text(String::from_utf16_lossy(&Vec::from_iter(units))));
            *bytes = rest;
        }
    }
    Some(values)
}

fn frame(flag: bool, values: &[Value], rest: &[u8]) -> Vec<u8> {
    let mut body = vec![flag.into()];
    for value in values {
        body.push(value.letter());
        match value {
            Value::Int(number) => body.extend(number.to_le_bytes()),
            Value::Text(text) => {
                let units: Vec<u16> = text.encode_utf16().take(MAX_UNITS).collect();
                body.extend((units.len() as u16).to_le_bytes());
                body.extend(units.into_iter().flat_map(u16::to_le_bytes));
            }
        }
    }
    body.extend(rest);
    [&(body.len() as u16).to_le_bytes()[..], &body].concat()
}

pub(crate) fn reply(outcome: Result<Vec<Value>, String>) -> Vec<u8> {
    match outcome {
        Ok(results) => frame(false, &results, &[]),
        Err(message) => frame(true, &[Value::Text(message)], &[]),
    }
}

/// The frame that asks for a command with its operands, and for results as in `"IIT"`.
pub fn request(values: &[Value], wanted: &str) -> Vec<u8> {
    frame(true, values, wanted.as_bytes())
}

/// The results in the frame of a reply, or its message.
pub fn reply_of(frame: &[u8]) -> Result<Vec<Value>, String> {
    match Request::decode(frame) {
        Some(Request { awaits_reply: false, values, .. }) => Ok(values),
        Some(Request { ref values, .. }) if let [Value::Text(message)] = &values[..] => {
            Err(message.clone())
        }
        _ => Err("the reply is damaged".to_owned()),
    }
}

/// Takes the next frame from `stream`.
pub fn read_frame(stream: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut frame = vec![0; 2];
    stream.read_exact(&mut frame)?;
    frame.resize(2 + usize::from(u16::from_le_bytes([frame[0], frame[1]])), 0);
    stream.read_exact(&mut frame[2..])?;
    Ok(frame)
}
