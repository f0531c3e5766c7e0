use homeolab_labs::host::Session;

fn main() {
    let args: Vec<String> = std::env::args().collect();
    let files = args.windows(2).filter(|pair| pair[0] == "--file").filter_map(|pair| pair[1].split_once('='));
    let files = files.map(|(name, path)| (name.to_owned(), std::fs::read(path).unwrap())).collect();
    let mut session = Session::default();
    match session.read(&args[2], files).and_then(|link| session.start(&link)?.finish(|_| {})) {
        Ok(outcome) if args.iter().any(|arg| arg == "--json") => {
            println!("{}", serde_json::to_string(&outcome.result()).unwrap());
        }
        Ok(outcome) => {
            println!("{}\n{:?}\n{:?}", outcome.view.verdict.sentence, outcome.values, outcome.warnings)
        }
        Err(fault) => {
            eprintln!("{fault}");
            std::process::exit(2);
        }
    }
}
