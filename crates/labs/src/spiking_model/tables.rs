//! Every spike and every synapse, as tables.

use crate::frame::prelude::*;
use homeolab_schema::{ResultTable, TableSpec};
use homeolab_spikes::record::SpikeList;
use homeolab_spikes::{Network, Rows};

pub const SPIKES: TableSpec = TableSpec::large("spikes", "every spike");
pub const SYNAPSES: TableSpec = TableSpec::large("synapses", "every synapse at the end");

const MOST_ROWS: usize = if cfg!(target_arch = "wasm32") { 5_000_000 } else { 50_000_000 };
const OWN_COLUMNS: [&str; 4] = ["block", "source", "target_population", "target"];

/// Refuses a table that would not fit in memory.
pub fn check_length(table: &TableSpec, rows: usize) -> Result<(), Error> {
    if rows <= MOST_ROWS {
        return Ok(());
    }
    let most = MOST_ROWS / 1_000_000;
    Err(Error::new(
        "tables",
        &format!(
            "there are over {most} million {}; allowed: a smaller network, or a shorter run",
            table.name
        ),
    ))
}

pub fn synapse_count(network: &Network) -> usize {
    (0..network.model().blocks.len()).map(|block| network.synapse_count(block)).sum()
}

pub fn spikes(network: &Network, SpikeList { populations, neurons, times }: SpikeList) -> ResultTable {
    let name = |population: u32| network.model().populations[population as usize].name.clone();
    ResultTable::default()
        .texts("population", populations.into_iter().map(name))
        .numbers("neuron", "", neurons.into_iter().map(f64::from))
        .numbers("time", "s", times)
}

/// Variables of one name share a column, which is empty for a block that lacks it.
pub async fn synapses(network: &mut Network) -> ResultTable {
    let (mut projections, mut sources, mut targets) = (Vec::new(), Vec::new(), Vec::new());
    let mut columns: Vec<(String, Vec<f64>)> = Vec::new();
    for block in 0..network.model().blocks.len() {
        let mut places = Vec::new();
        for variable in network.model().variables_of(block) {
            let mut name = variable.name.to_lowercase();
            if OWN_COLUMNS.contains(&name.trim_end_matches('_')) {
                name.push('_');
            }
            places.push(columns.iter().position(|column| column.0 == name).unwrap_or_else(|| {
                columns.push((name, vec![f64::INFINITY; sources.len()]));
                columns.len() - 1
            }));
        }
        let mut add = |rows: &Rows| {
            sources.extend(rows.sources.iter().copied().map(f64::from));
            targets.extend(rows.targets.iter().copied().map(f64::from));
            projections.resize(sources.len(), rows.projection);
            places.iter().zip(rows.values).for_each(|(&place, values)| columns[place].1.extend(values));
        };
        network.read_synapses(block, 1, &mut add).await;
        columns.iter_mut().for_each(|column| column.1.resize(sources.len(), f64::INFINITY));
    }
    let (model, [block, source, target_population, target]) = (network.model(), OWN_COLUMNS);
    let projections = || projections.iter().map(|&projection| &model.projections[projection]);
    let table = ResultTable::default()
        .texts(block, projections().map(|projection| model.blocks[projection.block].clone()))
        .numbers(source, "", sources)
        .texts(
            target_population,
            projections().map(|projection| model.populations[projection.target].name.clone()),
        )
        .numbers(target, "", targets);
    let finite = |values: Vec<f64>| values.into_iter().map(|value| value.is_finite().then_some(value));
    columns.into_iter().fold(table, |table, (name, values)| table.numbers(&name, "", finite(values)))
}
