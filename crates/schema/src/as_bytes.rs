//! For `#[serde(with)]`: a long list of numbers travels as one block of bytes, which is far quicker than one by
//! one. That suits messages, whose two ends come from one build, and no file.

use serde::{Deserialize, Deserializer, Serializer};

pub fn serialize<S: Serializer>(numbers: &[f64], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bytes(bytemuck::cast_slice(numbers))
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<f64>, D::Error> {
    let (numbers, _) = <&[u8]>::deserialize(deserializer)?.as_chunks();
    Ok(numbers.iter().copied().map(f64::from_ne_bytes).collect())
}

#[test]
fn every_list_arrives_with_its_bits() {
    #[derive(serde::Serialize, Deserialize)]
    struct Message(#[serde(with = "self")] Vec<f64>);
    let bits = |numbers: &[f64]| numbers.iter().map(|x| x.to_bits()).collect::<Vec<_>>();
    for last in [-0.0, 0.5, f64::NAN, f64::INFINITY] {
        let sent = Message(vec![0.0, 2.0, last]);
        let bytes = postcard::to_allocvec(&sent).unwrap();
        assert_eq!(bits(&postcard::from_bytes::<Message>(&bytes).unwrap().0), bits(&sent.0));
    }
}
