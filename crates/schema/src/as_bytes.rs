//! For `#[serde(with)]`: numbers travel as one block of bytes, which is far quicker than one by one. That suits
//! messages, whose two ends come from one build, and no file.

use serde::{Deserialize, Deserializer, Serializer};

pub fn serialize<S: Serializer>(numbers: &[f64], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bytes(bytemuck::cast_slice(numbers))
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<f64>, D::Error> {
    let bytes = <&[u8]>::deserialize(deserializer)?;
    let mut numbers = vec![0.0; bytes.len() / size_of::<f64>()];
    let room: &mut [u8] = bytemuck::cast_slice_mut(&mut numbers);
    room.copy_from_slice(&bytes[..room.len()]);
    Ok(numbers)
}
