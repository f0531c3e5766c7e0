//! Bitmaps as PNG in base 64, for SVG.
//!
//! They are mostly runs of one colour, and rows like the last. Coding just those (RFC 1951, fixed codes) gets
//! most of what a compression library would, without its weight in the browser's download.

use crate::picture::Bitmap;

#[derive(Default)]
struct Bits {
    bytes: Vec<u8>,
    count: usize,
}

impl Bits {
    /// Lowest bit first.
    fn number(&mut self, value: u32, width: u32) {
        for bit in 0..width {
            if self.count.is_multiple_of(8) {
                self.bytes.push(0);
            }
            self.bytes[self.count / 8] |= ((value >> bit & 1) as u8) << (self.count % 8);
            self.count += 1;
        }
    }

    fn symbol(&mut self, symbol: u32) {
        let (code, width) = match symbol {
            0..144 => (symbol + 0x30, 8),
            144..256 => (symbol + 0x100, 9),
            256..280 => (symbol - 256, 7),
            _ => (symbol - 280 + 0xc0, 8),
        };
        self.number(code.reverse_bits() >> (32 - width), width);
    }

    /// Repeats the last byte 3 to 257 times.
    fn repeat(&mut self, times: u32) {
        let beyond = times - 3;
        let extra = (beyond | 4).ilog2() - 2;
        self.symbol(257 + 4 * extra + (beyond >> extra));
        self.number(beyond, extra);
        // The code for a distance of one byte.
        self.number(0, 5);
    }
}

fn zlib(data: &[u8]) -> Vec<u8> {
    let mut bits = Bits::default();
    bits.number(0x0178, 16);
    // The last block, with fixed codes.
    bits.number(0b011, 3);
    for run in data.chunk_by(|a, b| a == b) {
        let mut left = run.len() as u32;
        while left > 0 {
            if left >= 3 && left < run.len() as u32 {
                bits.repeat(left.min(257));
                left -= left.min(257);
            } else {
                bits.symbol(run[0].into());
                left -= 1;
            }
        }
    }
    bits.symbol(256);
    let (a, b) = data
        .iter()
        .fold((1, 0), |(a, b), &byte| ((a + u32::from(byte)) % 65521, (a + b + u32::from(byte)) % 65521));
    bits.bytes.extend((b << 16 | a).to_be_bytes());
    bits.bytes
}

fn push_chunk(file: &mut Vec<u8>, kind: &[u8], body: &[u8]) {
    let step = |crc: u32, _| crc >> 1 ^ if crc & 1 == 1 { 0xedb8_8320 } else { 0 };
    let crc = kind.iter().chain(body).fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), step));
    file.extend([&(body.len() as u32).to_be_bytes(), kind, body, &(!crc).to_be_bytes()].concat());
}

fn png(bitmap: &Bitmap) -> Vec<u8> {
    let changes = |row: &[u8]| row.chunk_by(|a, b| a == b).count();
    let mut filtered = Vec::new();
    let mut above = &vec![0; bitmap.columns][..];
    for row in bitmap.pixels.chunks(bitmap.columns) {
        let difference: Vec<u8> =
            row.iter().zip(above).map(|(pixel, above)| pixel.wrapping_sub(*above)).collect();
        let (filter, bytes) =
            if changes(&difference) < changes(row) { (2, &difference[..]) } else { (0, row) };
        filtered.push(filter);
        filtered.extend_from_slice(bytes);
        above = row;
    }
    let mut file = b"\x89PNG\r\n\x1a\n".to_vec();
    let [width, height] = [bitmap.columns, bitmap.rows()].map(|count| (count as u32).to_be_bytes());
    push_chunk(&mut file, b"IHDR", &[&width[..], &height, &[8, 3, 0, 0, 0]].concat());
    push_chunk(
        &mut file,
        b"PLTE",
        &bitmap.palette.iter().flat_map(|colour| &colour.0[..3]).copied().collect::<Vec<_>>(),
    );
    push_chunk(&mut file, b"tRNS", &bitmap.palette.iter().map(|colour| colour.0[3]).collect::<Vec<_>>());
    push_chunk(&mut file, b"IDAT", &zlib(&filtered));
    push_chunk(&mut file, b"IEND", &[]);
    file
}

pub fn data_url(bitmap: &Bitmap) -> String {
    const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let mut url = "data:image/png;base64,".to_owned();
    for group in png(bitmap).chunks(3) {
        let bits =
            group.iter().fold(0, |bits, &byte| bits << 8 | usize::from(byte)) << (8 * (3 - group.len()));
        url.extend(
            (0..4)
                .map(|i| if i <= group.len() { char::from(DIGITS[bits >> (18 - 6 * i) & 63]) } else { '=' }),
        );
    }
    url
}
