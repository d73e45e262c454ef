//! Means, medians and a straight-line fit.

/// The mean, if there are any values.
pub fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// The median, if there are any values.
pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    Some(0.5 * (values.get(values.len() / 2)? + values[(values.len() - 1) / 2]))
}

/// The least-squares line `y = intercept + slope·x`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line {
    /// Its height at x = 0.
    pub intercept: f64,
    /// Its slope.
    pub slope: f64,
    /// The share of y's variance that it explains.
    pub r_squared: f64,
}

impl Line {
    /// None unless both x and y vary.
    pub fn fit(points: &[[f64; 2]]) -> Option<Self> {
        let middle = [mean(points.iter().map(|point| point[0]))?, mean(points.iter().map(|point| point[1]))?];
        let moment = |a: usize, b: usize| points.iter().map(|at| (at[a] - middle[a]) * (at[b] - middle[b])).sum();
        let [xx, xy, yy]: [f64; 3] = [moment(0, 0), moment(0, 1), moment(1, 1)];
        let (slope, r_squared) = (xy / xx, xy * xy / (xx * yy));
        r_squared.is_finite().then_some(Self { intercept: middle[1] - slope * middle[0], slope, r_squared })
    }
}
