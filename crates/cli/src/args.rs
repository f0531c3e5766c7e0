//! The command line.

use crate::shard::Shard;
use clap::{Parser, Subcommand, value_parser};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  homeolab labs                                   list the labs
  homeolab labs loop                              one lab's parameters, presets and results
  homeolab run 'lab=loop&w=0.8&tau3=200ms'        a verdict and a table of results
  homeolab run 'lab=loop&w=0.8' --json            the same, for a script

Quote a link, since a shell takes its & for the end of a command.
Exit status: 0 on success, 2 for bad input, 1 if output cannot be written.";

const RUN_EXAMPLES: &str = "\
Examples:
  homeolab run 'lab=loop&preset=harnack_2b' --svg figures --csv data.csv
  homeolab run 'lab=network' --file matrix=weights.csv
  homeolab run 'lab=loop&sample=10ms' --samples course.csv
  homeolab run 'lab=loop&show=time_course&time_course.x=0.4s:1.5s' --svg f.svg --width 85mm --height 60mm --font 8pt
  homeolab run result.json                        run an export again
  homeolab run 'lab=loop&sweep_x=w:0:0.99:100&sweep_y=tau3:10ms:100s:100:log&measure=verdict' --svg map.svg

Keys that make any link a sweep:
  sweep_x=NAME:FROM:TO:COUNT[:log]    an axis; sweep_y adds a second
  measure=RESULT,…                    what to record
  repeats=K                           the mean and spread over K seeds
  overlay=NAME:VALUE,…                the whole sweep for each value
  against=RESULT                      draw the measures against this one
  contours=LAB:RESULT:LEVEL,…         level lines on a map";

const MERGE_EXAMPLES: &str = "\
Example:
  parallel -q homeolab run \"$LINK\" --shard {}/8 --out shards --threads 1 ::: $(seq 8)
  homeolab merge shards --csv map.csv";

const CHECK_EXAMPLES: &str = "\
Example:
  homeolab check 'lab=loop&w=0.8&controls=tau3&require=verdict=monotone,tau3<7s' answers.csv > marks.csv

Each row gets a mark: solved, not_solved, or invalid for a link that is missing, broken, or changes what the
task does not offer. Only the teacher's conditions count.";

/// A lab for neuronal homeostasis. Every run is named by a link, which gives the same numbers here and in a browser.
#[derive(Parser)]
#[command(name = "homeolab", version, after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a link: a single run or a sweep
    #[command(after_help = RUN_EXAMPLES)]
    Run(RunArgs),
    /// List the labs, or describe one
    Labs {
        /// The lab to describe
        lab: Option<String>,
        /// Print parameters, limits, presets, results and figures as JSON
        #[arg(long)]
        json: bool,
    },
    /// Print the catalogue as the site of this very build reads it
    #[command(hide = true)]
    SiteCatalogue,
    /// Join the shards of a sweep into its result
    #[command(after_help = MERGE_EXAMPLES)]
    Merge {
        /// Shard files, or folders that `run --shard K/N --out` has filled
        #[arg(required = true)]
        shards: Vec<PathBuf>,
        #[command(flatten)]
        output: Output,
    },
    /// Mark the links that students have handed in for a challenge
    #[command(after_help = CHECK_EXAMPLES)]
    Check(Check),
}

#[derive(clap::Args)]
pub struct Check {
    /// The teacher's link, with its challenge
    pub link: String,
    /// A table with one student a row, and the student's link in any column
    pub answers: PathBuf,
    /// Give the file parameter NAME, if the teacher's link does not carry it
    #[arg(long = "file", value_name = "NAME=PATH")]
    pub files: Vec<String>,
}

#[derive(clap::Args)]
pub struct RunArgs {
    /// A link such as 'lab=loop&w=0.8', a whole URL, or an exported .json, .csv or .svg file
    pub link: String,
    /// Give the file parameter NAME; may be repeated
    #[arg(long = "file", value_name = "NAME=PATH")]
    pub files: Vec<String>,
    #[command(flatten)]
    pub output: Output,
    /// Use this many threads; the result is the same [default: all cores]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024), help_heading = "Sweeps")]
    pub threads: Option<u16>,
    /// Run only the Kth of N equal parts, from 1, and print it for `merge`
    #[arg(long, value_name = "K/N", conflicts_with_all = ["csv", "samples", "save_ode", "svg", "table", "spikes", "synapses", "brian2"], help_heading = "Sweeps")]
    pub shard: Option<Shard>,
    /// Keep the shard in this folder, and skip the work if it is there already
    #[arg(long, value_name = "DIR", requires = "shard", help_heading = "Sweeps")]
    pub out: Option<PathBuf>,
}

fn named_path(text: &str) -> Result<(String, PathBuf), &'static str> {
    let (name, path) = text.split_once('=').ok_or("allowed: NAME=PATH, as in series=cells.csv")?;
    Ok((name.to_owned(), path.into()))
}

#[derive(clap::Args)]
pub struct Output {
    /// Print the whole result as JSON, in place of the summary
    #[arg(long)]
    pub json: bool,
    /// Print the paragraph of methods, in place of the summary
    #[arg(long, conflicts_with = "json")]
    pub methods: bool,
    /// Write the values and the plotted data as a tidy table; - prints it
    #[arg(long, value_name = "PATH")]
    pub csv: Option<PathBuf>,
    /// Write every variable at the times that the link's key sample asks for, as a plain table; - prints it
    #[arg(long, value_name = "PATH")]
    pub samples: Option<PathBuf>,
    /// Write one of the lab's tables, such as each series' numbers; - prints it
    #[arg(long, value_name = "NAME=PATH", value_parser = named_path)]
    pub table: Vec<(String, PathBuf)>,
    /// Write every spike of a typed network; the same as --table spikes=PATH
    #[arg(long, value_name = "PATH")]
    pub spikes: Option<PathBuf>,
    /// Write every synapse of a typed network; the same as --table synapses=PATH
    #[arg(long, value_name = "PATH")]
    pub synapses: Option<PathBuf>,
    /// Write a typed network as a script for Brian2; - prints it
    #[arg(long, value_name = "PATH")]
    pub brian2: Option<PathBuf>,
    /// Write the model's equations, at the values of this run, as an XPPAUT file; - prints it
    #[arg(long, value_name = "PATH")]
    pub save_ode: Option<PathBuf>,
    /// Write each figure as DIR/NAME.svg, or the first one to a path that ends in .svg
    #[arg(long, value_name = "DIR")]
    pub svg: Option<PathBuf>,
    /// The width of a figure: in px, or such as 85mm for a paper [default: 976, or 480 for a square one]
    #[arg(long, value_name = "LENGTH", requires = "svg")]
    pub width: Option<String>,
    /// Its height, such as 60mm [default: what suits the figure]
    #[arg(long, value_name = "LENGTH", requires = "svg")]
    pub height: Option<String>,
    /// The size of its labels, such as 8pt
    #[arg(long, value_name = "SIZE", requires = "svg")]
    pub font: Option<String>,
    /// Draw the figures light on dark
    #[arg(long, requires = "svg")]
    pub dark: bool,
}
