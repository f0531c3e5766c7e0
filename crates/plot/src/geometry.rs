//! Plane geometry in CSS pixels, y downwards. Everything is clipped here, so painters need no clip paths.

pub type Point = (f64, f64);

pub fn is_finite((x, y): Point) -> bool {
    x.is_finite() && y.is_finite()
}

pub fn distance(a: Point, b: Point) -> f64 {
    ((a.0 - b.0) * (a.0 - b.0) + (a.1 - b.1) * (a.1 - b.1)).sqrt()
}

pub fn between(a: Point, b: Point, share: f64) -> Point {
    (a.0 + (b.0 - a.0) * share, a.1 + (b.1 - a.1) * share)
}

pub fn length(line: &[Point]) -> f64 {
    line.windows(2).map(|pair| distance(pair[0], pair[1])).sum()
}

/// Like `f64::clamp`, but `low` wins where the limits cross or `x` is NaN.
pub fn limited(x: f64, low: f64, high: f64) -> f64 {
    if x > low { x.min(high).max(low) } else { low }
}

/// The middle of a pixel, where a hairline is sharp.
pub fn crisp(x: f64) -> f64 {
    x.floor() + 0.5
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn spanning(a: Point, b: Point) -> Self {
        Self { left: a.0.min(b.0), top: a.1.min(b.1), right: a.0.max(b.0), bottom: a.1.max(b.1) }
    }

    pub fn around((x, y): Point, (width, height): Point) -> Self {
        Self::spanning((x - width / 2.0, y - height / 2.0), (x + width / 2.0, y + height / 2.0))
    }

    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub fn centre(self) -> Point {
        ((self.left + self.right) / 2.0, (self.top + self.bottom) / 2.0)
    }

    pub fn grown(self, by: f64) -> Self {
        Self { left: self.left - by, top: self.top - by, right: self.right + by, bottom: self.bottom + by }
    }

    pub fn contains(self, (x, y): Point) -> bool {
        x >= self.left && x <= self.right && y >= self.top && y <= self.bottom
    }

    pub fn nearest(self, (x, y): Point) -> Point {
        (limited(x, self.left, self.right), limited(y, self.top, self.bottom))
    }

    /// The part of `other` inside, which has no area if they do not meet.
    pub fn cut(self, other: Self) -> Self {
        Self::spanning(self.nearest((other.left, other.top)), self.nearest((other.right, other.bottom)))
    }

    pub fn area(self) -> f64 {
        self.width() * self.height()
    }

    /// Moved just enough to lie inside `bounds`.
    pub fn pushed_into(self, bounds: Self) -> Self {
        let left = limited(self.left, bounds.left, bounds.right - self.width());
        let top = limited(self.top, bounds.top, bounds.bottom - self.height());
        Self { left, top, right: left + self.width(), bottom: top + self.height() }
    }

    pub fn corners(self) -> [Point; 4] {
        [(self.left, self.top), (self.right, self.top), (self.right, self.bottom), (self.left, self.bottom)]
    }

    /// The part of a segment inside, by Liang and Barsky's method.
    pub fn clip_segment(self, a: Point, b: Point) -> Option<(Point, Point)> {
        if self.contains(a) && self.contains(b) {
            return Some((a, b));
        }
        if !is_finite(a) || !is_finite(b) {
            return None;
        }
        let (dx, dy) = (b.0 - a.0, b.1 - a.1);
        let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
        let sides =
            [(-dx, a.0 - self.left), (dx, self.right - a.0), (-dy, a.1 - self.top), (dy, self.bottom - a.1)];
        for (outwards, room) in sides {
            if outwards < 0.0 {
                enter = enter.max(room / outwards);
            } else if outwards > 0.0 {
                leave = leave.min(room / outwards);
            } else if room < 0.0 {
                return None;
            }
        }
        let end = if leave == 1.0 { b } else { between(a, b, leave) };
        (enter <= leave).then(|| (between(a, b, enter), end))
    }

    /// The unbroken stretches of a line that lie inside.
    pub fn clip_line(self, line: &[Point]) -> Vec<Vec<Point>> {
        let mut runs: Vec<Vec<Point>> = Vec::new();
        let mut joined = false;
        for pair in line.windows(2) {
            let Some((from, to)) = self.clip_segment(pair[0], pair[1]) else {
                joined = false;
                continue;
            };
            match runs.last_mut() {
                Some(run) if joined => run.push(to),
                _ => runs.push(vec![from, to]),
            }
            joined = to == pair[1];
        }
        runs
    }

    /// The part of a polygon inside, by Sutherland and Hodgman's method.
    pub fn clip_polygon(self, mut polygon: Vec<Point>) -> Vec<Point> {
        let sides = [
            (1.0, 0.0, self.left),
            (-1.0, 0.0, -self.right),
            (0.0, 1.0, self.top),
            (0.0, -1.0, -self.bottom),
        ];
        for (nx, ny, offset) in sides {
            let depth = |p: Point| nx * p.0 + ny * p.1 - offset;
            let mut kept = Vec::with_capacity(polygon.len() + 4);
            for (a, b) in edges(&polygon) {
                if (depth(a) < 0.0) != (depth(b) < 0.0) {
                    kept.push(between(a, b, depth(a) / (depth(a) - depth(b))));
                }
                if depth(b) >= 0.0 {
                    kept.push(b);
                }
            }
            polygon = kept;
        }
        polygon
    }
}

fn edges(polygon: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    polygon.last().into_iter().chain(polygon).copied().zip(polygon.iter().copied())
}

/// The stretches of x over which the line y + slope·x = level lies inside a polygon.
pub fn chords(polygon: &[Point], slope: f64, level: f64) -> Vec<(f64, f64)> {
    let side = |p: Point| p.1 + slope * p.0 - level;
    let crossed = edges(polygon).filter(|&(a, b)| (side(a) < 0.0) != (side(b) < 0.0));
    let mut crossings: Vec<_> =
        crossed.map(|(a, b)| between(a, b, side(a) / (side(a) - side(b))).0).collect();
    crossings.sort_by(f64::total_cmp);
    crossings.chunks_exact(2).map(|pair| (pair[0], pair[1])).collect()
}

/// Keeps the first, highest, lowest and last of the successive points in each column, so peaks survive.
pub fn decimated(points: impl Iterator<Item = Point>, column_width: f64) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::new();
    let (mut column, mut start) = (f64::NAN, 0);
    for point in points {
        let this = if is_finite(point) { (point.0 / column_width).floor() } else { f64::NAN };
        if this != column {
            (column, start) = (this, kept.len());
        } else if let [_, a, b, last] = &mut kept[start..] {
            let (top, bottom) = (a.1.min(b.1), a.1.max(b.1));
            if last.1 < top || last.1 > bottom {
                let opposite = if (last.1 < top) == (a.1 > b.1) { *a } else { *b };
                (*a, *b) = (opposite, *last);
            }
            *last = point;
            continue;
        }
        kept.push(point);
    }
    kept
}

/// Drops points that move a line by less than `tolerance`, by Douglas and Peucker's method.
pub fn simplified(line: &[Point], tolerance: f64) -> Vec<Point> {
    /// The method is quadratic on a zigzag, so it gets a piece at a time.
    const PIECE: usize = 48;
    let mut kept: Vec<Point> = line.first().into_iter().copied().collect();
    for start in (0..line.len().saturating_sub(1)).step_by(PIECE) {
        keep_corners(&line[start..line.len().min(start + PIECE + 1)], tolerance, &mut kept);
    }
    kept
}

fn keep_corners(line: &[Point], tolerance: f64, kept: &mut Vec<Point>) {
    let (a, b) = (line[0], line[line.len() - 1]);
    let (dx, dy) = (b.0 - a.0, b.1 - a.1);
    let inverse = 1.0 / (dx * dx + dy * dy).max(1e-12);
    let (mut corner, mut worst) = (0, tolerance * tolerance);
    for (i, p) in line.iter().enumerate().take(line.len() - 1).skip(1) {
        let foot = between(a, b, limited(((p.0 - a.0) * dx + (p.1 - a.1) * dy) * inverse, 0.0, 1.0));
        let squared = (p.0 - foot.0) * (p.0 - foot.0) + (p.1 - foot.1) * (p.1 - foot.1);
        if squared > worst {
            (corner, worst) = (i, squared);
        }
    }
    if corner == 0 {
        kept.push(b);
    } else {
        keep_corners(&line[..=corner], tolerance, kept);
        keep_corners(&line[corner..], tolerance, kept);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BOX: Rect = Rect { left: 0.0, top: 0.0, right: 10.0, bottom: 10.0 };

    #[test]
    fn a_line_breaks_where_it_leaves_and_at_gaps() {
        let line = [(0.0, 5.0), (2.0, 15.0), (4.0, 5.0), (5.0, f64::NAN), (6.0, 1.0), (7.0, 1.0)];
        let runs = [[(0.0, 5.0), (1.0, 10.0)], [(3.0, 10.0), (4.0, 5.0)], [(6.0, 1.0), (7.0, 1.0)]];
        assert_eq!(BOX.clip_line(&line), runs);
    }

    #[test]
    fn a_clipped_triangle_has_the_right_chord() {
        let polygon = BOX.clip_polygon(vec![(-8.0, -8.0), (24.0, -8.0), (-8.0, 24.0)]);
        assert_eq!(chords(&polygon, 0.0, 8.0), [(0.0, 8.0)]);
    }

    #[test]
    fn thinning_keeps_single_peaks() {
        let height = |i| [(31_234, 90.0), (31_240, -70.0)].iter().find(|p| p.0 == i).map_or(0.0, |p| p.1);
        let kept = decimated((0..100_000).map(|i| (f64::from(i) / 1000.0, height(i))), 1.0);
        assert!(kept.len() <= 400);
        let kept = simplified(&kept, 0.1);
        assert!(kept.len() < 20 && kept.contains(&(31.234, 90.0)) && kept.contains(&(31.24, -70.0)));
    }
}
