//! For `#[serde(with)]`: numbers travel as one block of bytes, which is far quicker than one by one. That suits
//! messages, whose two ends come from one build, and no file.
//!
//! Small whole numbers, such as the words of a map, take one byte each. Fresh memory is slow to touch, and a message
//! is copied several times on its way.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Serde would write a slice byte by byte.
struct Block<'a>(&'a [u8]);

impl Serialize for Block<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self.0)
    }
}

pub fn serialize<S: Serializer>(numbers: &[f64], serializer: S) -> Result<S::Ok, S::Error> {
    let narrow = narrowed(numbers);
    let block = Block(narrow.as_deref().unwrap_or(bytemuck::cast_slice(numbers)));
    (narrow.is_some(), block).serialize(serializer)
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<f64>, D::Error> {
    let (is_narrow, bytes) = <(bool, &[u8])>::deserialize(deserializer)?;
    Ok(if is_narrow { widened(bytes) } else { whole(bytes) })
}

/// `None` unless a byte holds each number exactly.
fn narrowed(numbers: &[f64]) -> Option<Vec<u8>> {
    let mut narrow = vec![0; numbers.len()];
    let (bytes, mut index) = (&mut narrow[..], 0);
    while index < numbers.len() {
        bytes[index] = numbers[index] as u8;
        if f64::from(bytes[index]).to_bits() != numbers[index].to_bits() {
            return None;
        }
        index += 1;
    }
    Some(narrow)
}

fn widened(bytes: &[u8]) -> Vec<f64> {
    bytes.iter().map(|&byte| f64::from(byte)).collect()
}

fn whole(bytes: &[u8]) -> Vec<f64> {
    let mut numbers = vec![0.0; bytes.len() / size_of::<f64>()];
    let room: &mut [u8] = bytemuck::cast_slice_mut(&mut numbers);
    room.copy_from_slice(&bytes[..room.len()]);
    numbers
}

#[test]
fn every_list_arrives_with_its_bits() {
    #[derive(Serialize, Deserialize)]
    struct Message(#[serde(with = "self")] Vec<f64>);
    let bits = |numbers: &[f64]| numbers.iter().map(|x| x.to_bits()).collect::<Vec<_>>();
    for last in [255.0, 256.0, -1.0, -0.0, 0.5, f64::NAN, f64::INFINITY] {
        let sent = Message(vec![0.0, 2.0, last]);
        let bytes = postcard::to_allocvec(&sent).unwrap();
        assert_eq!(bytes.len() < 8, last == 255.0);
        assert_eq!(bits(&postcard::from_bytes::<Message>(&bytes).unwrap().0), bits(&sent.0));
    }
}
