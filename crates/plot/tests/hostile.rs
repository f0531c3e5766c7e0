//! Seeded figures of empty, constant, huge, tiny and non-finite data must lay out, and give well-formed SVG.

use homeolab_plot::{AxisMemory, Scene, Style, Theme, describe, height};
use homeolab_schema::figure::*;

const AWKWARD: [f64; 16] = [
    0.0,
    -0.0,
    1.0,
    -1.0,
    0.999_999_999_999_999_9,
    1e-9,
    1e-300,
    5e-324,
    1e15,
    1e300,
    -1e300,
    f64::MAX,
    f64::MIN,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::NAN,
];

/// SplitMix64.
struct Dice(u64);

impl Dice {
    fn below(&mut self, count: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % count as u64) as usize
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    fn pick<T: Clone>(&mut self, from: &[T]) -> T {
        from[self.below(from.len())].clone()
    }

    fn number(&mut self) -> f64 {
        if self.one_in(3) { self.pick(&AWKWARD) } else { self.below(4000) as f64 / 1000.0 - 1.0 }
    }

    fn numbers(&mut self) -> Vec<f64> {
        let (count, start, step, is_regular) =
            (self.pick(&[0, 1, 2, 7, 7, 49]), self.number(), self.number(), self.one_in(2));
        (0..count).map(|i| if is_regular { start + step * f64::from(i) } else { self.number() }).collect()
    }

    fn text(&mut self) -> String {
        let long = "a label that goes on and on ".repeat(9);
        self.pick(&["", "", "τ_syn", "_", "a_ _b₃⁻", "<b>&\"\u{0}\n", " ", "漢字", &long]).to_owned()
    }

    fn axis(&mut self) -> Axis {
        let linear = self.number();
        Axis {
            title: None,
            label: if self.one_in(2) { "time".into() } else { self.text() },
            unit: self.pick(&["", "s", "Hz"]).to_owned(),
            scale: self.pick(&[
                Scale::Linear,
                Scale::Linear,
                Scale::Log,
                Scale::NearOne,
                Scale::SymLog(linear),
            ]),
            range: self.one_in(2).then(|| (self.number(), self.number())),
            include: if self.one_in(4) { self.numbers() } else { Vec::new() },
            categories: (0..self.pick(&[0, 0, 0, 0, 0, 1, 30])).map(|_| self.text()).collect(),
            hidden: self.one_in(8),
        }
    }

    fn mark(&mut self) -> Mark {
        let [x, y, low, high] = [(); 4].map(|()| self.numbers());
        let [a, b] = [(); 2].map(|()| self.number());
        let markers = [
            Marker::Dot,
            Marker::SmallDot,
            Marker::Ring,
            Marker::Cross,
            Marker::Diamond,
            Marker::Star,
            Marker::Tick,
        ];
        let categories = Palette::Categories(vec![(self.text(), Ink::Bad), (self.text(), Ink::Nth(200))]);
        let palette = self.pick(&[Palette::Sequential, Palette::Backdrop, Palette::Diverging, categories]);
        match self.below(13) {
            0 => Mark::Line { x, y },
            1 => Mark::Points { x, y, marker: self.pick(&markers) },
            2 => Mark::Band { x, low, high },
            3 => Mark::ErrorBars { x, low, high },
            4 => Mark::Region { x, y },
            5 => Mark::Bars { x, y, width: a },
            6 => Mark::Heat(Box::new(Heat { x, y, z: low, axis: self.axis(), palette })),
            7 => Mark::Field { x, y, u: low, v: high },
            8 => Mark::HorizontalRule(a),
            9 => Mark::VerticalRule(a),
            10 => Mark::Span(a, b),
            11 => {
                Mark::Note { x: a, y: b, anchor: self.pick(&[Anchor::Centre, Anchor::Above, Anchor::Left]) }
            }
            _ => Mark::Handle { x: a, y: b, bind_x: Some(Bind::to("w")), bind_y: None },
        }
    }

    fn panel(&mut self) -> Panel {
        let mut panel = Panel::new(self.axis(), self.axis()).title(&self.text()).weight(self.number());
        panel.equal_scales = self.one_in(4);
        for _ in 0..self.below(7) {
            let layer = Layer::new(self.pick(&[Ink::Rate, Ink::Bad, Ink::Faint]), self.mark());
            let layer = layer.named(self.pick(&["a", "b"]));
            panel.layers.push(layer.label(&self.text()).stroke(self.pick(&[Stroke::Solid, Stroke::Dotted])));
        }
        panel
    }

    fn diagram(&mut self) -> Diagram {
        let mut diagram = Diagram::default();
        for _ in 0..self.below(7) {
            let synapses = Glyph::Synapses { kept: self.number(), size: self.number() };
            let glyph = self.pick(&[
                Glyph::Signal(Wave::Noise),
                Glyph::Neuron,
                Glyph::Sensor,
                Glyph::Integrator,
                synapses,
            ]);
            let (row, column) = (self.pick(&[Row::Upper, Row::Lower]), self.number());
            diagram.add(row, column, Part::new(glyph, Ink::Rate, &self.text()).level("a").against("b"));
            let (from, to) = (self.below(4), self.below(4));
            diagram.wire(Wire::new(from, Effect::Inhibits, to).bend(self.number()).label(&self.text()));
        }
        diagram
    }

    fn figure(&mut self) -> Figure {
        Figure {
            name: String::new(),
            title: self.text(),
            caption: String::new(),
            shape: self.pick(&[Shape::Wide, Shape::Half, Shape::Strip]),
            arrangement: self.pick(&[Arrangement::Stacked, Arrangement::Row]),
            diagram: self.one_in(8).then(|| self.diagram()),
            panels: (0..self.pick(&[0, 1, 1, 1, 2, 4])).map(|_| self.panel()).collect(),
        }
    }
}

/// Every coordinate is a modest whole number, so no painter can be sent far off the page.
fn check_svg(svg: &str, seed: u64) {
    let document = roxmltree::Document::parse(svg).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
    let attributes = document.descendants().flat_map(|node| node.attributes());
    for attribute in attributes.filter(|attribute| {
        ["d", "points", "cx", "cy", "x", "y", "width", "height"].contains(&attribute.name())
    }) {
        let mut numbers = attribute.value().split(|c: char| !c.is_ascii_digit());
        assert!(numbers.all(|digits| digits.len() <= 5), "seed {seed}: {attribute:?}");
    }
}

#[test]
fn no_figure_panics_or_leaves_the_page() {
    let mut memory = AxisMemory::default();
    for seed in 0..600 {
        let mut dice = Dice(seed);
        let (figure, other) = (dice.figure(), dice.figure());
        let style = Style {
            font_size: dice.pick(&[13.0, 13.0, 18.0, f64::NAN]),
            pinned: dice.one_in(3).then_some(&other),
            paired: dice.one_in(8),
            run: std::slice::from_ref(&other),
            time: dice.one_in(2).then(|| dice.number()),
            flowing: true,
            ..Style::new(Theme::Dark, dice.pick(&[360.0, 360.0, 700.5, 0.0, f64::NAN]))
        };
        memory.freeze(dice.one_in(5));
        let scene = Scene::new(&figure, &style, &mut memory);
        let (width, tall) = scene.size();
        assert_eq!(tall, height(&figure, &style), "seed {seed}");
        check_svg(&scene.svg(&figure.title, &dice.text()), seed);
        assert!(!describe(&figure, false).contains("NaN"), "seed {seed}");
        for (x, y) in [(0.5 * width, 0.4 * tall), (0.9 * width, 0.7 * tall), (dice.number(), dice.number())] {
            let read = scene.read(&figure, x, y).into_iter().flat_map(|reading| [reading.at, reading.data]);
            let handles = scene.handles().into_iter().map(|handle| handle.at);
            for point in read.chain(handles).chain([scene.data_at(0, x, y)]) {
                assert!(point.0.is_finite() && point.1.is_finite(), "seed {seed}: {point:?}");
            }
        }
    }
}
