//! Parts of a sweep that run apart, and their joining.

use crate::compute::{self, Watcher};
use crate::failure::Failure;
use crate::{saving, terminal};
use homeolab_labs::host::{Session, catalogue};
use homeolab_schema::batch::{Batch, Runs, Tally};
use homeolab_schema::link::sweep::MOST_RUNS;
use homeolab_schema::{Link, Outcome};
use homeolab_sweep::{Collection, Plan};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

const RELEASE: &str = env!("CARGO_PKG_VERSION");
/// A message lists at most this many missing shards.
const MOST_LISTED: usize = 20;

/// Part `index` of `count`, from 1.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    fn is_valid(&self) -> bool {
        (1..=self.count).contains(&self.index) && self.count <= MOST_RUNS
    }

    fn runs(self, plan: &Plan) -> Runs {
        plan.runs().shard(self.index - 1, self.count)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let read = |(index, count): (&str, &str)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        };
        let shard = text.split_once('/').and_then(read).filter(Self::is_valid);
        shard.ok_or_else(|| format!("allowed: K/N with 1 ≤ K ≤ N ≤ {MOST_RUNS}, such as 3/8"))
    }
}

#[derive(Serialize, Deserialize)]
struct ShardFile {
    /// Seeded results are equal only within a release.
    release: String,
    link: String,
    shard: Shard,
    refused: Tally,
    warned: Tally,
    samples: Vec<Option<f64>>,
    lists: Vec<Vec<Option<f64>>>,
}

fn refuse(path: &Path, problem: &str) -> Failure {
    Failure::BadInput(format!("shard: {path:?} {problem}"))
}

impl ShardFile {
    fn compute(
        plan: &Arc<Plan>,
        shard: Shard,
        threads: Option<u16>,
        watch: Watcher,
    ) -> Result<Self, Failure> {
        let (refused, warned, samples, lists) = Default::default();
        let mut file = Self {
            release: RELEASE.into(),
            link: plan.link.to_string(),
            shard,
            refused,
            warned,
            samples,
            lists,
        };
        for batch in compute::batches(plan, shard.runs(plan), threads, watch)? {
            file.samples.extend(batch.samples.iter().map(|sample| sample.is_finite().then_some(*sample)));
            file.lists.extend(batch.lists);
            file.refused.add(&batch.refused);
            file.warned.add(&batch.warned);
        }
        Ok(file)
    }

    fn to_bytes(&self) -> Vec<u8> {
        serde_json::to_vec(self).expect("a shard serialises")
    }

    fn read(path: &Path) -> Result<Self, Failure> {
        let file = std::fs::File::open(path).map_err(|cause| Failure::unreadable("shard", path, &cause))?;
        Self::parse(std::io::BufReader::new(file), path)
    }

    fn parse(source: impl Read, path: &Path) -> Result<Self, Failure> {
        let read = serde_json::from_reader(source).ok().filter(|file: &Self| file.shard.is_valid());
        read.ok_or_else(|| {
            refuse(path, "is no shard, or was cut short; allowed: what `homeolab run --shard K/N` wrote")
        })
    }

    /// Its runs, if it is a whole shard, one of `count`, of the sweep that `collection` is for.
    fn into_batch(self, path: &Path, collection: &Collection, count: usize) -> Result<Batch, Failure> {
        let link = collection.plan().link.to_string();
        let foreign = |own: &str, wanted: &str| {
            Err(refuse(path, &format!("is foreign: it is {own}; allowed: {wanted}")))
        };
        if self.release != RELEASE {
            return foreign(
                &format!("from release {}", self.release),
                &format!("shards from release {RELEASE}"),
            );
        } else if self.link != link {
            return foreign(&format!("part of {}", self.link), &format!("parts of {link}"));
        } else if self.shard.count != count {
            return foreign(&format!("one of {} shards", self.shard.count), &format!("one of {count}"));
        }
        let samples = self.samples.into_iter().map(|sample| sample.unwrap_or(f64::NAN)).collect();
        let batch = Batch {
            runs: self.shard.runs(collection.plan()),
            samples,
            lists: self.lists,
            refused: self.refused,
            warned: self.warned,
        };
        collection
            .fits(&batch)
            .then_some(batch)
            .ok_or_else(|| refuse(path, "is damaged; delete it and run that shard again"))
    }
}

/// Computes part `index` of `count`, from 0, on one thread. The bytes are those of a shard's file.
pub fn to_bytes(plan: Plan, index: usize, count: usize) -> Result<Vec<u8>, Failure> {
    let shard = Shard { index: index + 1, count };
    Ok(ShardFile::compute(&Arc::new(plan), shard, Some(1), &mut |_| ControlFlow::Continue(()))?.to_bytes())
}

/// Joins what [`to_bytes`] gave for each index.
pub fn from_bytes(plan: Plan, shards: &[impl AsRef<[u8]>]) -> Result<Outcome, Failure> {
    let (mut collection, name) = (Collection::new(Arc::new(plan)), Path::new("a worker's answer"));
    for bytes in shards {
        let batch = ShardFile::parse(bytes.as_ref(), name)?.into_batch(name, &collection, shards.len())?;
        collection.add(&batch);
    }
    Ok(collection.outcome())
}

pub(crate) fn run(plan: Plan, shard: Shard, threads: Option<u16>, out: Option<&Path>) -> Result<(), Failure> {
    let plan = Arc::new(plan);
    let path = out.map(|folder| folder.join(format!("shard-{}-of-{}.json", shard.index, shard.count)));
    if let Some(path) = path.as_ref().filter(|path| path.exists()) {
        let file = ShardFile::read(path)?;
        if file.shard.index != shard.index {
            return Err(refuse(path, &format!("holds shard {}; delete it and run again", file.shard.index)));
        }
        file.into_batch(path, &Collection::new(plan), shard.count)?;
        return terminal::print(|out| writeln!(out, "{} is finished already", path.display()));
    }
    path.as_deref().map_or(Ok(()), saving::prepare)?;
    let file = ShardFile::compute(&plan, shard, threads, &mut compute::bar())?;
    let Some(path) = path else { return terminal::print_json(&file) };
    saving::save(&path, &file.to_bytes())?;
    terminal::print(|out| writeln!(out, "{}", path.display()))
}

/// The path itself, or the shard files in that folder.
fn files_at(path: &Path) -> Result<Vec<PathBuf>, Failure> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries =
        std::fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> = entries.map_err(|cause| Failure::unreadable("shard", path, &cause))?;
    let is_shard = |name: &str| name.starts_with("shard-") && name.ends_with(".json");
    files.retain(|file| file.file_name().and_then(|name| name.to_str()).is_some_and(is_shard));
    files.sort();
    if files.is_empty() { Err(refuse(path, "holds no file named shard-K-of-N.json")) } else { Ok(files) }
}

/// The first file says which sweep is meant. Merging runs nothing, so it needs none of the sweep's input files.
pub(crate) fn merge(paths: &[PathBuf]) -> Result<(Link, Outcome), Failure> {
    let files = paths.iter().map(|path| files_at(path)).collect::<Result<Vec<_>, _>>()?.concat();
    let first = ShardFile::read(&files[0])?;
    let lab = Session::default().describe(&first.link, Vec::new())?;
    let (link, count) = (Link::parse_as(&first.link, &lab, catalogue())?, first.shard.count);
    let (mut collection, mut seen) = (Collection::new(Arc::new(Plan::new(&link)?)), BTreeMap::new());
    for path in &files {
        let file = ShardFile::read(path)?;
        let (index, batch) = (file.shard.index, file.into_batch(path, &collection, count)?);
        if let Some(other) = seen.insert(index, path) {
            return Err(refuse(
                path,
                &format!("is repeated: {other:?} is shard {index}/{count} too; allowed: each shard once"),
            ));
        }
        collection.add(&batch);
    }
    let missing = (1..=count).filter(|index| !seen.contains_key(index)).take(MOST_LISTED);
    let missing: Vec<_> = missing.map(|index| format!("{index}/{count}")).collect();
    if missing.is_empty() {
        return Ok((link, collection.outcome()));
    }
    let (absent, list) = (count - seen.len(), missing.join(", "));
    let more = if absent > MOST_LISTED { ", …" } else { "" };
    Err(Failure::BadInput(format!(
        "shard: {absent} of {count} missing ({list}{more}); run what is missing, then merge again"
    )))
}
