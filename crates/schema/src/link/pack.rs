//! Files in links: packed if they are small, named by their hash if not.

use crate::Error;
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use miniz_oxide::deflate::compress_to_vec_zlib;
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};
use sha2::{Digest, Sha256};
use std::sync::Arc;

/// Characters of a packed file. Mail programs and course systems cut longer links.
const LONGEST_TOKEN: usize = 16_000;
/// Bytes that a packed file may unpack to.
const LARGEST_UNPACKED: usize = 2_000_000;
/// Bytes of any file, which hold the edge list of a whole brain.
pub const LARGEST_FILE: usize = 1_000_000_000;

/// A file, and the token that stands for it in a link: `z1.BASE64URL` (a zlib stream) or `sha256.HEX`.
#[derive(Clone, Debug)]
pub struct File {
    token: Arc<str>,
    bytes: Option<Arc<Vec<u8>>>,
}

impl PartialEq for File {
    fn eq(&self, other: &Self) -> bool {
        self.token == other.token
    }
}

/// Refuses a file past [`LARGEST_FILE`], which callers can do before they read it.
pub fn check_size(key: &str, bytes: u64) -> Result<(), Error> {
    if bytes <= LARGEST_FILE as u64 {
        return Ok(());
    }
    let (size, limit) = (bytes.div_ceil(1_000_000), LARGEST_FILE / 1_000_000);
    Err(Error::new(key, &format!("the file has {size} MB; allowed: up to {limit} MB")))
}

fn hash_token(bytes: &[u8]) -> String {
    // In parts, since a browser switches to optimised code only between two calls.
    let hash = bytes.chunks(1 << 16).fold(Sha256::new(), Digest::chain_update).finalize();
    hash.iter().fold("sha256.".to_owned(), |hex, byte| hex + &format!("{byte:02x}"))
}

impl File {
    pub fn new(key: &str, bytes: Vec<u8>) -> Result<Self, Error> {
        check_size(key, bytes.len() as u64)?;
        let packed = (bytes.len() <= LARGEST_UNPACKED)
            .then(|| format!("z1.{}", URL_SAFE_NO_PAD.encode(compress_to_vec_zlib(&bytes, 6))))
            .filter(|token| token.len() <= LONGEST_TOKEN);
        let token = packed.unwrap_or_else(|| hash_token(&bytes));
        Ok(Self { token: token.into(), bytes: Some(Arc::new(bytes)) })
    }

    pub(crate) fn from_token(key: &str, token: &str) -> Result<Self, Error> {
        // The punctuation of a sentence that ends with the link is no part of the file.
        let token = token.trim_end_matches(['.', ',', ';', ':', '!', '?', ')', ']', '>', '"', '\'']);
        let cut_short =
            || Error::new(key, "the file in this link was cut short or damaged; ask for the whole link");
        if let Some(hex) = token.to_ascii_lowercase().strip_prefix("sha256.") {
            let is_hash = hex.len() == 64 && hex.bytes().all(|byte| byte.is_ascii_hexdigit());
            return is_hash
                .then(|| Self { token: format!("sha256.{hex}").into(), bytes: None })
                .ok_or_else(cut_short);
        }
        let Some(packed) = token.strip_prefix("z1.") else {
            if "z1.".starts_with(token) || "sha256.".starts_with(token) {
                return Err(cut_short());
            }
            let allowed =
                format!("a file dropped on the page, passed in `files`, or given as --file {key}=PATH");
            return Err(Error::new(
                key,
                &format!("{} is not a packed file; allowed: {allowed}", Error::quote(token)),
            ));
        };
        let stream = URL_SAFE_NO_PAD.decode(packed.trim_end_matches('=')).map_err(|_| cut_short())?;
        match decompress_to_vec_zlib_with_limit(&stream, LARGEST_UNPACKED) {
            Ok(bytes) => Ok(Self { token: token.into(), bytes: Some(Arc::new(bytes)) }),
            Err(fault)
                if fault.status == TINFLStatus::HasMoreOutput && fault.output.len() >= LARGEST_UNPACKED =>
            {
                Err(Error::new(key, "the file in this link unpacks to too much; allowed: up to 2 MB"))
            }
            Err(_) => Err(cut_short()),
        }
    }

    /// Equal tokens mean equal bytes, so this serves as a cache key.
    pub fn token(&self) -> &str {
        &self.token
    }

    /// Whether a link carries the file itself.
    pub fn is_packed(&self) -> bool {
        self.token.starts_with("z1.")
    }

    /// `None` while only the hash is known.
    pub fn bytes(&self) -> Option<&[u8]> {
        self.bytes.as_deref().map(Vec::as_slice)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_packed_file_comes_back_whole_or_not_at_all() {
        let file = File::new("matrix", b"0,1\n1,0\n".to_vec()).unwrap();
        assert_eq!(File::from_token("matrix", file.token()).unwrap().bytes(), file.bytes());
        assert_eq!(File::from_token("matrix", &format!("{}).", file.token())).unwrap(), file);
        for end in 1..file.token().len() {
            let fault = File::from_token("matrix", &file.token()[..end]).unwrap_err();
            assert!(fault.to_string().contains("cut short"), "{fault}");
        }
    }

    #[test]
    fn a_link_cannot_unpack_past_the_cap() {
        let zeros = vec![0; LARGEST_UNPACKED + 1];
        let token = format!("z1.{}", URL_SAFE_NO_PAD.encode(compress_to_vec_zlib(&zeros, 6)));
        assert!(File::from_token("matrix", &token).unwrap_err().to_string().contains("up to 2 MB"));
        assert!(File::new("matrix", zeros).unwrap().token().starts_with("sha256."));
    }
}
