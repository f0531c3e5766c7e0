//! The further runs that a challenge's conditions ask for, such as `final_r<5.05@step=4`.

use super::{Context, Demand, Loader, Work};
use homeolab_schema::Link;

/// The settings and the link of each.
pub fn links(link: &Link) -> impl Iterator<Item = (&str, Link)> {
    link.display.challenge.probes().into_iter().filter_map(|keys| {
        let mut probe = link.clone();
        probe.set_keys(keys).ok().map(|()| (keys, probe))
    })
}

/// `work`, which is the run of `link` and reports to `cx`, and then those runs. One that is refused gives no values.
pub fn after(work: Work, loader: Loader, link: Link, cx: Context) -> Work {
    Box::pin(async move {
        work.await?;
        let measures = link.lab.results.iter().filter(|result| link.display.challenge.reads(&result.name));
        for (keys, probe) in links(&link) {
            let own =
                Context::new(&probe, Demand::Values(measures.clone().cloned().collect()), cx.0.cache.clone());
            if loader(&probe).start(own.clone()).await.is_ok() {
                let mut values = Vec::new();
                own.take_measures(|result, value| values.push((result.name.to_string(), value)));
                cx.0.probes.borrow_mut().push((keys.to_owned(), values));
            }
        }
        Ok(())
    })
}
