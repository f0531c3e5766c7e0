//! `cargo xtask bench`: builds everything, installs the peers and starts `bench/run.js`.

use crate::process::Run;
use crate::shell::Shell;
use crate::site::Site;
use crate::test_tools::{Node, Python};
use crate::wasm::Profile;
use crate::{site, wasm, wheel};
use anyhow::Result;
use clap::{Args, ValueEnum};

#[derive(Args)]
pub struct Options {
    /// The benchmarks to run [default: all]
    names: Vec<Benchmark>,
    /// Only check that they work: small runs of development builds, whose figures mean little
    #[arg(long)]
    short: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Benchmark {
    /// From a slider's input to the finished redraw, for `loop` and `cascade`
    Redraw,
    /// The frames a second at which Play moves the time cursor
    Play,
    /// 16,000 neurons beside Brian2, and their memory
    Spiking,
    /// The eigenvalues of 1,000 neurons beside NumPy, and their reuse
    Eigenvalues,
    /// The bound of 140,000 neurons beside ARPACK, their edge list beside pandas, and their memory
    Connectome,
    /// The bound under synaptic scaling for 400 and 1,000 neurons, and a deprivation
    OwnRule,
    /// The first picture and the end of each dual-control preset
    Dual,
    /// `synapse_loss` beside NEST, and its memory
    SynapseLoss,
    /// A map of 200 × 200 verdicts beside NumPy and python-control
    Sweep,
    /// `recovery` on a plate of 96 wells, and `amplitudes` on 100,000 events
    Recovery,
    /// A typed model's diagram, map of verdicts and fit beside AUTO-07p, NumPy and SciPy
    Analysis,
    /// Typed models by RK4 beside XPPAUT, and from a slider or a keystroke to the redraw
    Equations,
    /// Four typed spiking networks beside Brian2, their memory, and the wait after a keystroke
    Networks,
    /// Two workers or threads against one
    Parallel,
    /// Ten times the neurons or the duration, and 100,000 neurons
    Scaling,
    /// The longest task on the page's main thread
    MainThread,
    /// What the front page downloads, and what comes later
    Download,
    /// What a call from Python adds to a run
    Python,
}

impl Benchmark {
    /// The name of its peer's file in `bench/requirements`.
    fn peer(self) -> Option<&'static str> {
        match self {
            Self::Spiking | Self::Networks => Some("brian2"),
            Self::SynapseLoss => Some("nest"),
            Self::Python => Some("wheel"),
            Self::Analysis | Self::Connectome | Self::Equations | Self::Eigenvalues | Self::Sweep => {
                Some("numpy")
            }
            _ => None,
        }
    }
}

pub fn run(options: &Options) -> Result<()> {
    let chosen = if options.names.is_empty() { Benchmark::value_variants() } else { &options.names };
    let shell = if options.short { Shell::debug() } else { Shell::release() }?;
    let modules = wasm::compile(Profile::new(options.short))?;
    let site = Site::new(site::front_page()?, modules, Some(&shell))?.write(site::DIST.as_ref())?;
    let mut peers = Vec::new();
    for peer in chosen.iter().filter_map(|benchmark| benchmark.peer()) {
        let python = Python::get(peer, &format!("bench/requirements/{peer}.txt"))?;
        if peer == "wheel" {
            wheel::install(&python, &site, if options.short { "dev" } else { "release" })?;
        }
        peers.push((format!("HOMEOLAB_PYTHON_{}", peer.to_uppercase()), python.program()));
    }
    let names =
        chosen.iter().filter_map(|benchmark| Some(benchmark.to_possible_value()?.get_name().to_owned()));
    let mut script = Node::get()?.with_browser("bench/run.js", &shell.path)?;
    script.envs(peers).args(options.short.then_some("--short")).args(names).run()
}
