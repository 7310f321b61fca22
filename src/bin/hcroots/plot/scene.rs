//! The layout of a plot, as shapes in pixels. Roots are binned, so their number does not set the size.

use hcroots::Complex64;
use std::collections::BTreeMap;
use std::f64::consts::TAU;

pub type Color = [u8; 3];
pub type Pixel = (f64, f64);

const LEFT: f64 = 96.0;
const TOP: f64 = 58.0;
/// The advance of the monospaced font.
pub const CHARACTER: f64 = 7.0;
pub const INK: Color = [40, 40, 40];
const FAINT: Color = [228, 228, 228];
const COVERING: Color = [176, 192, 212];
/// From well to badly conditioned.
const PALETTE: [Color; 8] = [
    [28, 62, 140],
    [32, 112, 178],
    [30, 156, 160],
    [88, 176, 90],
    [196, 184, 40],
    [238, 140, 34],
    [218, 72, 44],
    [150, 16, 70],
];

pub enum Shape {
    /// Segments with round ends; one of no length is a dot.
    Strokes {
        segments: Vec<(Pixel, Pixel)>,
        width: f64,
        color: Color,
    },
    /// Outlines, clipped to the frame.
    Circles {
        circles: Vec<(Pixel, f64)>,
        color: Color,
    },
    /// From the left end of the baseline.
    Text { at: Pixel, text: String },
}

pub struct Scene {
    pub width: u32,
    pub height: u32,
    /// The top left corner and the side of the plot.
    pub frame: (Pixel, f64),
    pub shapes: Vec<Shape>,
}

/// A square of the plane.
#[derive(Clone, Copy)]
pub struct View {
    center: Complex64,
    half: f64,
}

impl View {
    pub fn of_window([left, right, bottom, top]: [f64; 4]) -> Option<Self> {
        let view = Self::of_box([left, right, bottom, top]);
        (left < right && bottom < top && view.half.is_normal() && view.center.is_finite())
            .then_some(view)
    }

    fn of_box([left, right, bottom, top]: [f64; 4]) -> Self {
        let center = Complex64::new(left.midpoint(right), bottom.midpoint(top));
        Self {
            center,
            half: (right - center.re).max(top - center.im),
        }
    }

    /// Leaves out a few far outliers, which would shrink the rest to a dot.
    pub fn around(points: &[Complex64], with_unit_disk: bool) -> Self {
        let mut moduli: Vec<f64> = points
            .iter()
            .map(|z| z.norm())
            .filter(|&modulus| modulus < 1e300)
            .collect();
        moduli.sort_by(f64::total_cmp);
        let reach = moduli
            .get(moduli.len() - moduli.len().div_ceil(50))
            .map_or(0.0, |modulus| 1.5 * modulus);
        let corners = [Complex64::new(-1.0, -1.0), Complex64::new(1.0, 1.0)];
        let shown = points.iter().filter(|z| z.norm() <= reach).chain(
            corners
                .iter()
                .filter(|_| with_unit_disk || moduli.is_empty()),
        );
        let grow = |[left, right, bottom, top]: [f64; 4], z: &Complex64| {
            [
                left.min(z.re),
                right.max(z.re),
                bottom.min(z.im),
                top.max(z.im),
            ]
        };
        let Self { center, half } =
            Self::of_box(shown.fold([f64::MAX, f64::MIN, f64::MAX, f64::MIN], grow));
        let fallback = if center.norm() > 1e-290 {
            center.norm() / 2.0
        } else {
            1.0
        };
        Self {
            center,
            half: if half > (1e-9 * center.norm()).max(1e-290) {
                1.08 * half
            } else {
                fallback
            },
        }
    }
}

pub struct Picture {
    pub title: String,
    pub size: f64,
    pub view: View,
    pub points: Vec<Complex64>,
    /// `log10` of each root's condition number.
    pub levels: Option<Vec<f64>>,
    pub rings: Vec<(f64, f64, usize)>,
    /// The radius of each point, if there are error bars.
    pub radii: Option<Vec<f64>>,
}

impl Picture {
    fn scale(&self) -> f64 {
        self.size / 2.0 / self.view.half
    }

    fn pixel(&self, z: Complex64) -> Pixel {
        let offset = (z - self.view.center) * self.scale();
        (
            LEFT + self.size / 2.0 + offset.re,
            TOP + self.size / 2.0 - offset.im,
        )
    }

    fn is_near(&self, (x, y): Pixel, margin: f64) -> bool {
        (x - LEFT - self.size / 2.0)
            .abs()
            .max((y - TOP - self.size / 2.0).abs())
            <= self.size / 2.0 + margin
    }

    pub fn scene(&self) -> Scene {
        let mut shapes = self.axes();
        shapes.push(Shape::Circles {
            circles: self.covering(),
            color: COVERING,
        });
        if let Some(radii) = &self.radii {
            shapes.push(Shape::Circles {
                circles: self.disks(radii),
                color: PALETTE[6],
            });
        }
        let range = self
            .levels
            .iter()
            .flatten()
            .filter(|level| level.is_finite());
        let (low, high) = range.fold((f64::MAX, f64::MIN), |(low, high), &level| {
            (low.min(level), high.max(level))
        });
        let (low, high) = if low <= high {
            (low, high.max(low + 0.8))
        } else {
            (0.0, 1.0)
        };
        shapes.extend(
            self.dots(|level| ((level - low) / (high - low) * 8.0).clamp(0.0, 7.0) as usize),
        );
        if self.levels.is_some() {
            shapes.extend(self.legend(low, high));
        }
        let (right, bottom) = (LEFT + self.size, TOP + self.size);
        let corners = [
            (LEFT, TOP),
            (right, TOP),
            (right, bottom),
            (LEFT, bottom),
            (LEFT, TOP),
        ];
        shapes.push(Shape::Strokes {
            segments: corners.windows(2).map(|side| (side[0], side[1])).collect(),
            width: 1.0,
            color: INK,
        });
        let hidden = self
            .points
            .iter()
            .filter(|&&z| !self.is_near(self.pixel(z), 0.0))
            .count();
        let mut caption = format!(
            "{}: {}",
            if self.radii.is_some() {
                "disks"
            } else {
                "distinct roots"
            },
            self.points.len()
        );
        if hidden > 0 {
            caption += &format!(" ({hidden} outside the frame)");
        }
        let title = self.title.chars().map(|c| {
            if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') {
                ' '
            } else {
                c
            }
        });
        shapes.push(Shape::Text {
            at: (LEFT, 24.0),
            text: title.take((self.size / CHARACTER) as usize).collect(),
        });
        shapes.push(Shape::Text {
            at: (LEFT, 46.0),
            text: caption,
        });
        let width = right + if self.levels.is_some() { 128.0 } else { 40.0 };
        Scene {
            width: width as u32,
            height: bottom as u32 + 40,
            frame: ((LEFT, TOP), self.size),
            shapes,
        }
    }

    fn axes(&self) -> Vec<Shape> {
        let View { center, half } = self.view;
        let decade = (half / 3.0).log10().floor();
        let step = [1.0, 2.0, 5.0, 10.0]
            .map(|m| m * 10f64.powf(decade))
            .into_iter()
            .find(|&step| step * self.scale() >= 95.0);
        let step = step.unwrap_or(half);
        let label = |x: f64| match decade {
            _ if x == 0.0 => "0".into(),
            -5.0..5.0 => format!("{x:.*}", (-step.log10()).ceil().max(0.0) as usize),
            _ => {
                format!(
                    "{x:.*e}",
                    (x.abs().log10().floor() - step.log10().floor()).clamp(0.0, 15.0) as usize
                )
            }
        };
        let ticks = |middle: f64| {
            (0..40)
                .map(move |k| (((middle - half) / step).ceil() + f64::from(k)) * step)
                .take_while(move |&x| x <= middle + half)
        };
        let (mut segments, mut shapes) = (Vec::new(), Vec::new());
        for re in ticks(center.re) {
            let x = self.pixel(Complex64::new(re, center.im)).0;
            let text = label(re);
            segments.push(((x, TOP), (x, TOP + self.size)));
            shapes.push(Shape::Text {
                at: (
                    x - CHARACTER * text.len() as f64 / 2.0,
                    TOP + self.size + 22.0,
                ),
                text,
            });
        }
        for im in ticks(center.im) {
            let y = self.pixel(Complex64::new(center.re, im)).1;
            let text = label(im) + if im == 0.0 { "" } else { "i" };
            segments.push(((LEFT, y), (LEFT + self.size, y)));
            shapes.push(Shape::Text {
                at: (
                    (LEFT - 8.0 - CHARACTER * text.len() as f64).max(0.0),
                    y + 4.0,
                ),
                text,
            });
        }
        shapes.push(Shape::Strokes {
            segments,
            width: 1.0,
            color: FAINT,
        });
        shapes
    }

    /// The disks that are in view and large enough to see.
    fn covering(&self) -> Vec<(Pixel, f64)> {
        let mut circles = Vec::new();
        for &(center, radius, count) in &self.rings {
            let power = center * center - radius * radius;
            let inverse = (power > 0.0).then(|| (center / power, radius / power));
            for (center, radius) in [Some((center, radius)), inverse].into_iter().flatten() {
                let radius = radius * self.scale();
                let ring = (0..count).map(|k| {
                    (
                        self.pixel(Complex64::from_polar(center, TAU * k as f64 / count as f64)),
                        radius,
                    )
                });
                if (2.5..1e5).contains(&radius) {
                    circles.extend(ring.filter(|&(at, radius)| self.is_near(at, radius)));
                }
            }
        }
        circles
    }

    /// Those that are larger than their dots. They do not overlap, so only so many fit.
    fn disks(&self, radii: &[f64]) -> Vec<(Pixel, f64)> {
        let all = self
            .points
            .iter()
            .zip(radii)
            .map(|(&z, radius)| (self.pixel(z), radius * self.scale()));
        all.filter(|&(at, radius)| (2.5..1e5).contains(&radius) && self.is_near(at, radius))
            .collect()
    }

    /// One dot per occupied bin, in the colour of its worst root, with neighbours in a row joined.
    fn dots(&self, class: impl Fn(f64) -> usize) -> Vec<Shape> {
        let (bin, width) = match self.points.len() {
            ..=1000 => (0.25, 5.0),
            1001..=20_000 => (0.5, 3.0),
            _ => (2.0, 2.4),
        };
        let mut bins = BTreeMap::new();
        for (index, (x, y)) in self
            .points
            .iter()
            .map(|&z| self.pixel(z))
            .enumerate()
            .filter(|&(_, at)| self.is_near(at, 0.0))
        {
            let worst = bins
                .entry(((y / bin).round() as i32, (x / bin).round() as i32))
                .or_insert(0);
            *worst = self
                .levels
                .as_ref()
                .map_or(0, |levels| class(levels[index]))
                .max(*worst);
        }
        let mut runs: [Vec<(Pixel, Pixel)>; PALETTE.len()] = Default::default();
        for ((row, column), class) in bins {
            let at = (f64::from(column) * bin, f64::from(row) * bin);
            match runs[class].last_mut() {
                Some((_, end)) if *end == (at.0 - bin, at.1) => *end = at,
                _ => runs[class].push((at, at)),
            }
        }
        runs.into_iter()
            .zip(PALETTE)
            .map(|(segments, color)| Shape::Strokes {
                segments,
                width,
                color,
            })
            .collect()
    }

    fn legend(&self, low: f64, high: f64) -> Vec<Shape> {
        let x = LEFT + self.size + 20.0;
        let text = |y: f64, text: String| Shape::Text {
            at: (x - 6.0, y),
            text,
        };
        let mut shapes = vec![
            text(TOP + 12.0, "log10 relative".into()),
            text(TOP + 30.0, "condition".into()),
        ];
        for (class, color) in PALETTE.into_iter().enumerate() {
            let y = TOP + 210.0 - 22.0 * class as f64;
            let from = low + (high - low) * class as f64 / 8.0;
            shapes.push(Shape::Strokes {
                segments: vec![((x, y), (x, y))],
                width: 12.0,
                color,
            });
            shapes.push(text(y + 4.0, format!("   >= {from:.1}")));
        }
        shapes
    }
}
