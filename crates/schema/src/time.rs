//! The units of time.

pub const HOUR: f64 = 3600.0;
pub const DAY: f64 = 24.0 * HOUR;

/// It is `factor · 10^power` s, kept apart so that a decimal number changes its unit with one rounding.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeUnit {
    /// As a link writes it.
    pub key: &'static str,
    pub symbol: &'static str,
    pub plural: &'static str,
    pub factor: u32,
    pub power: i32,
}

/// From the shortest to the longest.
pub const TIME_UNITS: [TimeUnit; 6] = [
    TimeUnit { key: "us", symbol: "µs", plural: "microseconds", factor: 1, power: -6 },
    TimeUnit { key: "ms", symbol: "ms", plural: "milliseconds", factor: 1, power: -3 },
    TimeUnit { key: "s", symbol: "s", plural: "seconds", factor: 1, power: 0 },
    TimeUnit { key: "min", symbol: "min", plural: "minutes", factor: 60, power: 0 },
    TimeUnit { key: "h", symbol: "h", plural: "hours", factor: HOUR as u32, power: 0 },
    TimeUnit { key: "d", symbol: "d", plural: "days", factor: DAY as u32, power: 0 },
];

impl TimeUnit {
    /// By its key or its symbol, in which a Greek mu may stand for the micro sign.
    pub fn named(name: &str) -> Option<Self> {
        let name = if name == "μs" { "us" } else { name };
        TIME_UNITS.into_iter().find(|unit| unit.key == name || unit.symbol == name)
    }

    pub fn seconds(self) -> f64 {
        f64::from(self.factor) / f64::from(10_u32.pow(self.power.unsigned_abs()))
    }
}
