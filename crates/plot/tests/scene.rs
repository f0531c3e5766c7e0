//! What the page and the shell rely on: steady axes, readings, handles, spoilers and exported files.

use base64::Engine;
use homeolab_plot::{
    AxisMemory, Scene, Style, Theme, describe, link_in_png, link_in_svg, played_span, png_file,
};
use homeolab_schema::figure::*;

fn figure(panels: Vec<Panel>) -> Figure {
    let (name, title, caption) = Default::default();
    Figure {
        name,
        title,
        caption,
        shape: Shape::Wide,
        arrangement: Arrangement::Stacked,
        panels,
        diagram: None,
    }
}

fn style() -> Style<'static> {
    Style::new(Theme::Light, 600.0)
}

fn scene(figure: &Figure) -> Scene {
    Scene::new(figure, &style(), &mut AxisMemory::default())
}

/// A rate that rises to `top` in 10 s.
fn ramp(top: f64) -> Panel {
    let points = (0..=100).map(|i| (f64::from(i) / 10.0, top * f64::from(i) / 100.0)).collect();
    Panel::new(Axis::time(0.0, 10.0), Axis::new("rate", "Hz"))
        .with(Layer::line(Ink::Rate, points).label("network"))
}

fn handle_at(x: f64, y: f64) -> Layer {
    Layer::handle((x, y), Some(Bind::to("w")), Some(Bind::to("tau3")))
}

/// The lowest and highest y of the first panel.
fn y_range(scene: &Scene) -> (f64, f64) {
    (scene.data_at(0, 0.0, 1e6).1, scene.data_at(0, 0.0, -1e6).1)
}

#[test]
fn a_fitted_axis_holds_still_until_the_data_leave_it_or_shrink() {
    let mut memory = AxisMemory::default();
    let mut top_for = |top| y_range(&Scene::new(&figure(vec![ramp(top)]), &style(), &mut memory)).1;
    let first = top_for(10.0);
    assert!((10.0..12.0).contains(&first));
    assert_eq!([top_for(10.3), top_for(5.0)], [first; 2]);
    assert!(top_for(12.0) > 12.0);
    assert!(top_for(1.0) < 1.2);
}

#[test]
fn freezing_holds_fixed_axes_too() {
    let mut memory = AxisMemory::default();
    let up_to = |top| figure(vec![Panel::new(Axis::time(0.0, 1.0), Axis::new("y", "").range(0.0, top))]);
    Scene::new(&up_to(1.0), &style(), &mut memory);
    memory.freeze(true);
    assert_eq!(y_range(&Scene::new(&up_to(5.0), &style(), &mut memory)), (0.0, 1.0));
    memory.freeze(false);
    assert_eq!(y_range(&Scene::new(&up_to(5.0), &style(), &mut memory)), (0.0, 5.0));
}

#[test]
fn a_handle_maps_back_to_its_data_on_every_scale() {
    for scale in [Scale::Linear, Scale::Log, Scale::NearOne, Scale::SymLog(0.1)] {
        let axis = |from, to| Axis::new("x", "").scale(scale).range(from, to);
        let scene =
            scene(&figure(vec![Panel::new(axis(0.01, 0.999), axis(0.9, 0.1)).with(handle_at(0.95, 0.3))]));
        let (x, y) = scene.handles()[0].at;
        let data = scene.data_at(0, x, y);
        assert!((data.0 - 0.95).abs() < 1e-12 && (data.1 - 0.3).abs() < 1e-12, "{scale:?}: {data:?}");
    }
}

#[test]
fn stacked_panels_are_aligned() {
    let panels = [1.0, 1e6].map(|top| ramp(top).with(handle_at(2.0, 0.0)));
    let handles = scene(&figure(panels.to_vec())).handles();
    assert_eq!(handles[0].at.0, handles[1].at.0);
    assert!(handles[0].at.1 < handles[1].at.1);
}

#[test]
fn equal_scales_keep_circles_round() {
    for axis in [Axis::new("x", ""), Axis::new("x", "").range(-2.0, 2.0)] {
        let panel = Panel::new(axis.clone(), axis)
            .equal_scales()
            .with_all([handle_at(0.0, 0.0), handle_at(1.0, 1.0)]);
        let handles = scene(&figure(vec![panel])).handles();
        let (a, b) = (handles[0].at, handles[1].at);
        assert!(((b.0 - a.0) - (a.1 - b.1)).abs() < 0.5, "{a:?} to {b:?}");
    }
}

#[test]
fn a_reading_snaps_to_the_curve() {
    let figure = figure(vec![ramp(20.0).with(handle_at(4.02, 15.0))]);
    let scene = scene(&figure);
    let (x, y) = scene.handles()[0].at;
    let reading = scene.read(&figure, x, y).unwrap();
    assert_eq!(reading.data, (4.0, 8.0));
    assert_eq!(reading.rows[0], ("time".into(), "4\u{a0}s".into(), None));
    assert_eq!(reading.rows[1], ("network".into(), "8\u{a0}Hz".into(), Some(Ink::Rate)));
    assert_eq!(scene.read(&figure, 1.0, 1.0), None);
}

#[test]
fn a_hidden_spoiler_leaves_no_trace() {
    let bound = Layer::line(Ink::Bad, vec![(0.0, 70.0), (10.0, 70.0)]).label("bound").spoiler();
    let (with, without) = (figure(vec![ramp(1.0).with(bound)]), figure(vec![ramp(1.0)]));
    let hiding = Style { hide_spoilers: true, pinned: Some(&with), ..style() };
    let [a, b] = [&with, &without].map(|figure| Scene::new(figure, &hiding, &mut AxisMemory::default()));
    assert_eq!(a.svg("", ""), b.svg("", ""));
    assert!(!a.svg("", "").contains("bound") && scene(&with).svg("", "").contains("bound"));
    assert_eq!(a.read(&with, 580.0, 60.0), b.read(&without, 580.0, 60.0));
    assert_eq!(describe(&with, true), describe(&without, false));
}

#[test]
fn a_pinned_run_adds_a_faint_curve() {
    let (now, before) = (figure(vec![ramp(1.0)]), figure(vec![ramp(2.0)]));
    let scene = Scene::new(&now, &Style { pinned: Some(&before), ..style() }, &mut AxisMemory::default());
    assert!(y_range(&scene).1 >= 2.0);
    let svg = scene.svg("", "");
    assert_eq!(svg.matches(r##"opacity="0.3" stroke="#1170C9""##).count(), 2, "the curve and its key");
    assert!(svg.contains(">pinned run<"));
}

#[test]
fn a_file_has_a_dot_for_a_handle_and_halos_behind_its_letters() {
    let figure = figure(vec![ramp(20.0).with(handle_at(4.0, 15.0))]);
    let on_page = Scene::new(&figure, &Style { interactive: true, ..style() }, &mut AxisMemory::default());
    let svg = scene(&figure).svg("", "");
    assert!(on_page.svg("", "").contains("<polygon") && !svg.contains("<polygon") && svg.contains("<circle"));
    let document = roxmltree::Document::parse(&svg).unwrap();
    let copies = document.descendants().filter(|node| node.is_element() && node.text() == Some("network"));
    let paints: Vec<_> = copies.map(|node| (node.attribute("fill"), node.attribute("stroke"))).collect();
    assert_eq!(paints, [(Some("none"), Some("#ffffff")), (Some("#0d65b8"), None)]);
}

#[test]
fn a_png_has_its_resolution_and_its_link() {
    let file = png_file(&[255; 24], (3, 2), 3.125, "lab=loop&w=0.8").unwrap();
    assert_eq!(link_in_png(&file).as_deref(), Some("lab=loop&w=0.8"));
    assert_eq!(link_in_png(&file[..75]), None);
    let reader = png::Decoder::new(&file[..]).read_info().unwrap();
    assert_eq!(reader.info().pixel_dims.unwrap().xppu, 11_811, "300 dots an inch");
    assert_eq!(reader.info().uncompressed_latin1_text[0].text, "lab=loop&w=0.8");
}

#[test]
fn a_diagram_and_a_plot_show_the_same_moment() {
    let mut diagram = Diagram::default();
    let neuron = diagram.add(Row::Upper, 0.0, Part::new(Glyph::Neuron, Ink::Rate, "Neuron"));
    let dial = Part::new(Glyph::Sensor, Ink::Sensor, "Sensor").detail("τ = 5 s").control("tau").level("y");
    let sensor = diagram.add(Row::Lower, 1.0, dial);
    diagram.wire(Wire::new(neuron, Effect::Feeds, sensor));
    let mut panel = ramp(20.0).with(handle_at(3.33, 6.66));
    panel.layers[0].name = "y".into();
    let run = [Figure { diagram: Some(diagram), ..figure(Vec::new()) }, figure(vec![panel])];
    assert_eq!(played_span(&run), Some((0.0, 10.0)));

    let picture =
        Scene::new(&run[0], &Style { run: &run, time: Some(3.33), ..style() }, &mut AxisMemory::default());
    assert!(picture.svg("", "").contains(">6.7<"));
    assert_eq!(picture.spots().iter().map(|spot| &spot.control).collect::<Vec<_>>(), ["tau"]);
    let text = "A diagram of these parts: Neuron and Sensor (τ = 5 s). Neuron feeds Sensor.";
    assert_eq!(describe(&run[0], false), text);

    let plot = scene(&run[1]);
    let (x, y) = plot.handles()[0].at;
    let cursor = plot.time_cursors(&run[1], 3.33).remove(0);
    assert!((cursor.x - x).abs() < 1e-9 && (cursor.dots[0].0 - y).abs() < 1e-9);
    assert!((plot.time_at(&run[1], x, y).unwrap() - 3.33).abs() < 1e-9);
    assert!(plot.time_cursors(&run[1], 11.0).is_empty());
}

#[test]
fn a_description_tells_what_the_data_do() {
    let figure = figure(vec![ramp(20.0).with(Layer::horizontal(Ink::Faint, 5.0).label("goal"))]);
    assert_eq!(
        describe(&figure, false).replace('\u{a0}', " "),
        "A chart of rate against time. In it, network rises from 0 Hz to 20 Hz. It marks “goal” at 5 Hz."
    );
}

#[test]
fn text_stays_text_and_the_link_comes_back() {
    let (title, link) = ("</title><script>alert(1)</script>", "lab=loop&a=\"<&amp;>'</metadata>");
    let svg = scene(&figure(vec![ramp(1.0).title(title)])).svg(title, link);
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert_eq!(document.descendants().filter(|node| node.is_text() && node.text() == Some(title)).count(), 2);
    assert_eq!(link_in_svg(&svg).as_deref(), Some(link));
    assert_eq!(link_in_svg("<svg/>"), None);
}

#[test]
fn a_heat_map_reads_and_exports_the_same_cells() {
    let palette = Palette::Categories(vec![("calm".into(), Ink::Good), ("wild".into(), Ink::Bad)]);
    let z = vec![0.0, 0.0, 1.0, f64::NAN, 1.0, 0.0];
    let heat =
        Heat { x: vec![1.0, 10.0, 100.0], y: vec![0.0, 1.0], z, axis: Axis::new("verdict", ""), palette };
    let panel = Panel::new(Axis::new("x", "").log(), Axis::new("y", "")).with(Layer::heat(heat));
    let figure = figure(vec![panel.with(handle_at(50.0, 0.2))]);
    let scene = scene(&figure);
    let (x, y) = scene.handles()[0].at;
    let reading = scene.read(&figure, x, y).unwrap();
    assert_eq!((reading.cell, reading.data, &*reading.rows[2].1), (Some((2, 0)), (100.0, 0.0), "wild"));

    let svg = scene.svg("", "");
    let encoded = svg.split_once("base64,").unwrap().1.split_once('"').unwrap().0;
    let file = base64::engine::general_purpose::STANDARD.decode(encoded).unwrap();
    let mut decoder = png::Decoder::new(&file[..]);
    decoder.ignore_checksums(false);
    let mut reader = decoder.read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size()];
    let width = reader.next_frame(&mut pixels).unwrap().width as usize;
    let thirds = |row: &[u8]| [1, 3, 5].map(|sixths| row[sixths * width / 6]);
    assert_eq!([thirds(&pixels[..width]), thirds(&pixels[pixels.len() - width..])], [[0, 2, 1], [1, 1, 2]]);
}

#[test]
fn the_size_of_a_file_follows_the_pixels_and_not_the_data() {
    let noise = |i: u32| f64::from(i.wrapping_mul(i).wrapping_mul(2_654_435_761) >> 22);
    let points: Vec<_> = (0..50_000).map(|i| (f64::from(i) / 5000.0, noise(i))).collect();
    let panel = |layer| Panel::new(Axis::time(0.0, 10.0), Axis::new("y", "")).with(layer);
    let raster = panel(Layer::points(Ink::Theory, Marker::Tick, points.clone()));
    let figure = figure(vec![raster, panel(Layer::line(Ink::Rate, points))]);
    assert!(scene(&figure).svg("", "").len() < 100_000);
}
