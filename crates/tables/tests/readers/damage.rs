//! Damaged files give finite numbers or a refusal: never a panic, and never a hang.
//!
//! `HOMEOLAB_DAMAGE=100` tries a hundred times as many.

use crate::forms::{gzipped, zipped};
use crate::support::*;
use homeolab_core::random::Random;
use homeolab_tables::{Content, Format, MatrixKeys, Wanted};
use std::io::{Cursor, Read};

const BINARY: [&str; 15] = [
    "nested.mat",
    "weights.npy",
    "symmetric.mtx",
    "skew.mtx",
    "weights.xlsx",
    "weights.xls",
    "weights.ods",
    "weights.graphml",
    "weights-networkx.txt",
    "weights-csr.npz",
    "weights-coo.npz",
    "several.npz",
    "weights-sparse.mat",
    "weights-plain.mat",
    "several.mat",
];

fn damage(file: &mut Vec<u8>, random: &mut Random, keeps_length: bool) {
    const STRAYS: &[u8] = b",; \t\n\"#09.e-\xc3\0\x01\xff\x7f";
    for _ in 0..=random.below(4) {
        let at = random.below(file.len() as u32) as usize;
        let stray = STRAYS.get(random.below(24) as usize).copied().unwrap_or(random.bits() as u8);
        let end = if keeps_length { at + 1 } else { file.len().min(at + random.below(12) as usize) };
        file.splice(at..end, [stray]);
    }
}

/// Damages one member and packs it again, since a checksum would hide other damage from the parsers.
fn damaged_within(file: &[u8], random: &mut Random) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(Cursor::new(file)).unwrap();
    let victim = random.below(archive.len() as u32) as usize;
    let members: Vec<_> = (0..archive.len())
        .map(|index| {
            let (mut member, mut bytes) = (archive.by_index(index).unwrap(), Vec::new());
            member.read_to_end(&mut bytes).unwrap();
            if index == victim && !bytes.is_empty() {
                damage(&mut bytes, random, true);
            }
            (String::from_utf8_lossy(member.name_raw()).into_owned(), bytes)
        })
        .collect();
    zipped(&members.iter().map(|(name, bytes)| (&name[..], &bytes[..])).collect::<Vec<_>>())
}

fn check_survives(file: &[u8], round: usize) {
    let matrix = |format| Wanted::Matrix(MatrixKeys { format, ..MatrixKeys::default() });
    let curve = Wanted::Curve { input: String::new(), rate: String::new() };
    let others =
        [matrix(Format::Dense), matrix(Format::Edges), curve, Wanted::Table, Wanted::Rows, Wanted::Subject];
    for wanted in [matrix(Format::Auto), others[round % others.len()].clone()] {
        let reply = ask(file, "", wanted);
        assert!(reply.preview.rows.iter().all(|row| row.len() == reply.preview.columns.len()));
        match reply.content {
            Ok(Content::Matrix(matrix)) => {
                let size = matrix.connections.size();
                assert!(size > 0 && matrix.connections.weights().iter().all(|x| x.is_finite()));
                assert!(matrix.labels.is_empty() || matrix.labels.len() == size);
            }
            Ok(Content::Curve(curve)) => {
                assert!(curve.points.iter().all(|point| (point.0 + point.1).is_finite()))
            }
            Ok(_) => {}
            Err(fault) => assert!(fault.to_string().contains("allowed"), "{fault}"),
        }
    }
}

fn rounds(usual: usize) -> std::ops::Range<usize> {
    0..usual * std::env::var("HOMEOLAB_DAMAGE").map_or(1, |factor| factor.parse().unwrap())
}

#[test]
fn damaged_text_is_survived() {
    let mut random = Random::new(1, 0);
    for original in [BARE, LABELLED, EDGES, CURVE].into_iter().flat_map(spellings) {
        for round in rounds(6) {
            let mut file = original.clone();
            damage(&mut file, &mut random, false);
            check_survives(&file, round);
        }
    }
}

#[test]
fn every_other_form_is_survived_when_damaged() {
    let mut random = Random::new(2, 0);
    let packed =
        [gzipped(EDGES.as_bytes()), zipped(&[("a.csv", BARE.as_bytes()), ("b.csv", CURVE.as_bytes())])];
    for original in BINARY.map(fixture).into_iter().chain(packed) {
        for round in rounds(100) {
            let mut file = original.clone();
            match round % 5 {
                0 => file.truncate(random.below(file.len() as u32) as usize),
                1 => damage(&mut file, &mut random, false),
                2 | 3 if file.starts_with(b"PK") => file = damaged_within(&file, &mut random),
                _ => damage(&mut file, &mut random, true),
            }
            check_survives(&file, round);
        }
    }
}
