//! Compiles the drivers under `trine/` to IR, once for each kind of UART.

const SHARED: [&str; 7] = [
    "board",
    "serial",
    "sys",
    "devices/delay",
    "devices/error",
    "devices/pin",
    "devices/unchecked",
];
const UARTS: [&str; 2] = ["ns16550", "sifive"];

fn main() -> uncol_embed::Outcome {
    UARTS.into_iter().try_for_each(|uart| {
        let mut paths = SHARED.map(|name| format!("trine/{name}.tri")).to_vec();
        paths.push(format!("trine/uart/{uart}.tri"));
        uncol_embed::compile(&paths, &format!("{uart}.ir"))
    })
}
