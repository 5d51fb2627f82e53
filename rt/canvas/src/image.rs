//! Reads GIF and PNG files, and writes PNG.

use std::io::{self, Cursor};

use tiny_skia::{ColorU8, Pixmap};

use crate::Size;

/// The pixels of a GIF's first frame, or of a PNG.
pub fn decode(file: &[u8]) -> Result<Pixmap, String> {
    let decoded = match file {
        [b'G', b'I', b'F', ..] => from_gif(file),
        [0x89, b'P', b'N', b'G', ..] => from_png(file),
        _ => return Err("it is neither a GIF nor a PNG".to_owned()),
    };
    decoded.map_err(|error| error.to_string().to_lowercase())
}

type Decoded = Result<Pixmap, Box<dyn std::error::Error>>;

fn transparent(width: u32, height: u32) -> Decoded {
    let fits = width.max(height) <= Size::MAX;
    let pixels = fits.then(|| Pixmap::new(width, height)).flatten();
    Ok(pixels.ok_or(format!("its sides must have from 1 to {} pixels", Size::MAX))?)
}

fn from_gif(file: &[u8]) -> Decoded {
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    options.check_frame_consistency(true);
    let mut decoder = options.read_info(file)?;
    let mut image = transparent(decoder.width().into(), decoder.height().into())?;
    let frame = decoder.read_next_frame()?.ok_or("it has no picture")?;
    let width = image.width() as usize;
    let rows = image.pixels_mut().chunks_mut(width).skip(frame.top.into());
    for (row, given) in rows.zip(frame.buffer.chunks(4 * usize::from(frame.width).max(1))) {
        for (pixel, &[r, g, b, a]) in
            row.iter_mut().skip(frame.left.into()).zip(given.as_chunks().0)
        {
            *pixel = ColorU8::from_rgba(r, g, b, a).premultiply();
        }
    }
    Ok(image)
}

fn from_png(file: &[u8]) -> Decoded {
    let (width, height) = png::Decoder::new(Cursor::new(file)).read_header_info()?.size();
    transparent(width, height)?;
    Ok(Pixmap::decode_png(file)?)
}

/// The keyword and the text with which a PNG tells that it was written here.
const SIGNATURE: [&str; 2] = ["Software", "uncol"];

pub fn to_png(pixels: &Pixmap) -> io::Result<Vec<u8>> {
    let (mut file, [keyword, text]) = (Vec::new(), SIGNATURE.map(str::to_owned));
    let mut encoder = png::Encoder::new(&mut file, pixels.width(), pixels.height());
    encoder.set_color(png::ColorType::Rgba);
    encoder.add_text_chunk(keyword, text)?;
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels.clone().take_demultiplied())?;
    writer.finish()?;
    Ok(file)
}

/// Whether the file that has this `start` is a PNG that a canvas has written.
pub fn is_own_png(start: &[u8]) -> bool {
    let is_ours = |it: &png::text_metadata::TEXtChunk| [&it.keyword, &it.text] == SIGNATURE;
    let reader = png::Decoder::new(Cursor::new(start)).read_info();
    reader.is_ok_and(|reader| reader.info().uncompressed_latin1_text.iter().any(is_ours))
}
