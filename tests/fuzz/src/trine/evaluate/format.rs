//! The canonical format, in which `write` prints.

use super::store::Value;
use crate::trine::tree::*;

/// What `write` prints for an operand, in UTF-16.
pub fn written(program: &Program, ty: Type, value: &Value) -> Vec<u16> {
    if let Ok(code) = value.char() {
        return vec![code];
    }
    as_text(program, ty, value).unwrap_or_else(|| {
        let mut output = Vec::new();
        canonical(program, ty, value, &mut output);
        output
    })
}

fn as_text(program: &Program, ty: Type, value: &Value) -> Option<Vec<u16>> {
    value.characters().ok().filter(|_| *program.shape(ty) == Shape::List(CHAR))
}

fn put(output: &mut Vec<u16>, text: &str) {
    output.extend(text.encode_utf16());
}

fn canonical(program: &Program, ty: Type, value: &Value, output: &mut Vec<u16>) {
    const QUOTE: u16 = b'"' as u16;
    const APOSTROPHE: u16 = b'\'' as u16;

    if let Some(text) = as_text(program, ty, value) {
        output.push(QUOTE);
        for code in text {
            output.extend(std::iter::repeat_n(code, if code == QUOTE { 2 } else { 1 }));
        }
        return output.push(QUOTE);
    }
    let shape = program.shape(ty);
    let name = match shape {
        Shape::Plain => PREDEFINED[ty.0].0,
        Shape::List(_) => "List",
        Shape::Pointer(_) => "Pointer",
        Shape::Prod(_) => "Prod",
        Shape::Sum(_) => "Sum",
    };
    match value {
        Value::Standard if ty == UNIT => put(output, "#"),
        Value::Standard if name == "Pointer" => put(output, "nil"),
        Value::Standard => put(output, &format!("?-{name}")),
        Value::Int(number) => put(output, &number.to_string()),
        Value::Bool(truth) => put(output, &truth.to_string()),
        Value::Char(code) => output.extend([APOSTROPHE, *code, APOSTROPHE]),
        Value::Real(number) => put(output, &shortest(*number)),
        Value::Pointer { .. } => put(output, "<pointer>"),
        Value::Compound(compound) => {
            put(output, &format!("{name}("));
            if name == "Sum" {
                put(output, &format!("{}:", compound.variant + 1));
            }
            for (number, part) in compound.parts.iter().enumerate() {
                put(output, if number > 0 { "," } else { "" });
                let part_type = shape.part(compound.variant + number).unwrap_or(UNIT);
                canonical(program, part_type, part, output);
            }
            put(output, ")");
        }
    }
}

fn shortest(number: f64) -> String {
    let with_decimal = |digits: &str| {
        if digits.contains('.') { digits.to_owned() } else { format!("{digits}.0") }
    };
    if number == 0.0 {
        return "0.0".to_owned();
    }
    // Of two shortest forms that are equally near, Rust takes the greater and TRINE the even one.
    let decimals = |digits: &str| digits.split_once('.').map_or(0, |(_, rest)| rest.len());
    let choose = |even: String, other| if even.parse() == Ok(number) { even } else { other };
    if (1e-4..1e16).contains(&number.abs()) {
        let plain = number.to_string();
        return with_decimal(&choose(format!("{number:.*}", decimals(&plain)), plain));
    }
    let scientific = format!("{number:e}");
    let count = decimals(scientific.split('e').next().unwrap_or_default());
    let scientific = choose(format!("{number:.count$e}"), scientific);
    let (digits, exponent) = scientific.split_once('e').unwrap_or_default();
    format!("{}E{exponent}", with_decimal(digits))
}

/// The text of `rt(number, decimals, width)`.
pub fn fixed(number: f64, decimals: usize, width: usize) -> String {
    let digits = format!("{:.decimals$}", number.abs());
    let has_sign = number < 0.0 && digits.contains(|digit| ('1'..='9').contains(&digit));
    format!("{:>width$}", if has_sign { format!("-{digits}") } else { digits })
}
