//! Charts as SVG: a frame with axes, in which marks are placed by their data's coordinates.

use std::fmt::Write;

/// Colours that stay apart for colour-blind readers.
pub const COLORS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const INK: &str = "#39414d";
const LEFT: f64 = 58.0;
const RIGHT: f64 = 16.0;
const TOP: f64 = 54.0;
const BOTTOM: f64 = 44.0;

/// Text, made safe for the body or an attribute of HTML, SVG or XML.
pub fn escape(text: &str) -> String {
    let text = text.replace(|letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'), " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#39;")
}

/// The smallest interval that holds the finite values, with a little room at each end.
pub fn span(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let finite = values.into_iter().filter(|value| value.is_finite());
    let [low, high] = finite.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)]);
    let room = ((high - low) * 0.06).max(1e-3);
    if low <= high { [low - room, high + room] } else { [0.0, 1.0] }
}

/// One chart.
pub struct Chart {
    size: [f64; 2],
    ranges: [[f64; 2]; 2],
    marks: String,
    legend: String,
    legend_end: f64,
}

impl Chart {
    /// A chart of this size in pixels, over these ranges of x and y.
    pub fn new(size: [f64; 2], ranges: [[f64; 2]; 2]) -> Self {
        Self { size, ranges, marks: String::new(), legend: String::new(), legend_end: LEFT }
    }

    /// Widens one range, so that a unit is as long in x as in y.
    pub fn with_equal_scales(mut self) -> Self {
        let room = self.room();
        let per_pixel =
            (0..2).map(|axis| (self.ranges[axis][1] - self.ranges[axis][0]) / room[axis]).fold(0.0, f64::max);
        for (range, room) in self.ranges.iter_mut().zip(room) {
            let middle = 0.5 * (range[0] + range[1]);
            *range = [middle - 0.5 * room * per_pixel, middle + 0.5 * room * per_pixel];
        }
        self
    }

    fn room(&self) -> [f64; 2] {
        [self.size[0] - LEFT - RIGHT, self.size[1] - TOP - BOTTOM]
    }

    fn pixel(&self, point: [f64; 2]) -> [f64; 2] {
        let share = |axis: usize| (point[axis] - self.ranges[axis][0]) / (self.ranges[axis][1] - self.ranges[axis][0]);
        [LEFT + share(0) * self.room()[0], TOP + (1.0 - share(1)) * self.room()[1]]
    }

    /// A point that is not finite leaves a gap.
    fn path(&self, points: impl IntoIterator<Item = [f64; 2]>) -> String {
        let (mut path, mut pen) = (String::new(), 'M');
        for [x, y] in points.into_iter().map(|point| self.pixel(point)) {
            let drawn = (x + y).is_finite() && write!(path, "{pen}{x:.1} {y:.1}").is_ok();
            pen = if drawn { 'L' } else { 'M' };
        }
        path
    }

    /// Adds an entry to the legend.
    pub fn key(&mut self, label: &str, color: &str) {
        let (x, text) = (self.legend_end, escape(label));
        let _ = write!(self.legend, r#"<rect x="{x}" y="35" width="10" height="10" rx="2" fill="{color}"/>"#);
        let _ = write!(self.legend, r#"<text x="{}" y="44">{text}</text>"#, x + 14.0);
        self.legend_end += 28.0 + 6.6 * label.chars().count() as f64;
    }

    /// Draws a line through points.
    pub fn line(&mut self, points: impl IntoIterator<Item = [f64; 2]>, color: &str, dashed: bool) {
        let (path, dash) = (self.path(points), if dashed { "5 4" } else { "none" });
        let style = format!(r#"fill="none" stroke="{color}" stroke-width="1.8" stroke-dasharray="{dash}""#);
        let _ = write!(self.marks, r#"<path d="{path}" {style} stroke-linejoin="round"/>"#);
    }

    /// Draws a shaded polygon.
    pub fn polygon(&mut self, points: impl IntoIterator<Item = [f64; 2]>, color: &str) {
        let path = self.path(points);
        if !path.is_empty() {
            let style = format!(r#"fill="{color}" fill-opacity="0.16" stroke="{color}" stroke-width="1.8""#);
            let _ = write!(self.marks, r#"<path d="{path}Z" {style} stroke-linecap="round"/>"#);
        }
    }

    /// Draws a dot, with a note that shows on hovering.
    pub fn dot(&mut self, point: [f64; 2], color: &str, note: &str) {
        let ([x, y], note) = (self.pixel(point), escape(note));
        let _ = write!(
            self.marks,
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="4" fill="{color}"><title>{note}</title></circle>"#
        );
    }

    /// The ranges of x and y, and their size in pixels.
    pub fn window(&self) -> ([[f64; 2]; 2], [f64; 2]) {
        (self.ranges, self.room())
    }

    /// Draws a line with round ends, as wide as this in the data's units.
    pub fn band(&mut self, ends: [[f64; 2]; 2], width: f64, color: &str) {
        let (path, width) = (self.path(ends), width * self.room()[0] / (self.ranges[0][1] - self.ranges[0][0]));
        let style = format!(r#"stroke="{color}" stroke-opacity="0.3" stroke-width="{width:.1}""#);
        let _ = write!(self.marks, r#"<path d="{path}" {style} stroke-linecap="round"/>"#);
    }

    /// Fills runs of pixels, each given as its row, its first column and its length.
    pub fn pixels(&mut self, runs: impl IntoIterator<Item = [usize; 3]>, color: &str) {
        let path: String = runs.into_iter().map(|[row, first, length]| format!("M{first} {row}h{length}")).collect();
        let style = format!(r#"transform="translate({LEFT} {})" stroke="{color}" stroke-width="1.3""#, TOP + 0.5);
        let _ = write!(self.marks, r#"<path d="{path}" {style}/>"#);
    }

    /// The finished picture.
    pub fn finish(self, title: &str, [x_label, y_label]: [&str; 2]) -> String {
        let ([width, height], [wide, high]) = (self.size, self.room());
        let mut svg = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" font-family="Inter,system-ui,sans-serif" font-size="12" fill="{INK}"><rect width="{width}" height="{height}" fill="white"/><text x="{LEFT}" y="22" font-size="15" font-weight="600">{}</text>"#,
            escape(title)
        );
        for (value, label) in ticks(self.ranges[0]) {
            let (x, bottom) = (self.pixel([value, 0.0])[0], TOP + high);
            let _ = write!(svg, r##"<path d="M{x:.1} {TOP}V{bottom}" stroke="#e4e7ec"/>"##);
            let _ = write!(svg, r#"<text x="{x:.1}" y="{}" text-anchor="middle">{label}</text>"#, bottom + 16.0);
        }
        for (value, label) in ticks(self.ranges[1]) {
            let y = self.pixel([0.0, value])[1];
            let _ = write!(svg, r##"<path d="M{LEFT} {y:.1}h{wide}" stroke="#e4e7ec"/>"##);
            let _ = write!(svg, r#"<text x="{}" y="{:.1}" text-anchor="end">{label}</text>"#, LEFT - 6.0, y + 4.0);
        }
        let (x_label, y_label, middle) = (escape(x_label), escape(y_label), TOP + 0.5 * high);
        let _ = write!(
            svg,
            r#"<text x="{}" y="{}" text-anchor="middle">{x_label}</text>"#,
            LEFT + 0.5 * wide,
            height - 8.0
        );
        let _ = write!(
            svg,
            r#"<text transform="translate(15 {middle}) rotate(-90)" text-anchor="middle">{y_label}</text>"#
        );
        let frame = format!(r#"x="{LEFT}" y="{TOP}" width="{wide}" height="{high}""#);
        let _ = write!(svg, r#"<svg {frame} viewBox="{LEFT} {TOP} {wide} {high}">{}</svg>"#, self.marks);
        svg + &self.legend + "</svg>\n"
    }
}

/// Round values in a range, each with its label.
fn ticks([low, high]: [f64; 2]) -> impl Iterator<Item = (f64, String)> {
    let rough = (high - low) / 7.0;
    let power = 10f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0].into_iter().map(|size| size * power).find(|&step| step >= rough).unwrap_or(10.0 * power);
    let decimals = (-step.log10().floor()).clamp(0.0, 9.0) as usize;
    let values = (0..12).map(move |count| ((low / step).ceil() + f64::from(count)) * step + 0.0);
    values.take_while(move |&value| value <= high).map(move |value| (value, format!("{value:.decimals$}")))
}
