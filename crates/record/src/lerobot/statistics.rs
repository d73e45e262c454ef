//! What training normalises a feature by.

use serde_json::{Map, Value, json};

const KEYS: [&str; 9] = ["min", "max", "mean", "std", "q01", "q10", "q50", "q90", "q99"];

/// Of a feature's entries, each a list of its values. `wrap` gives one entry's figure its shape.
pub(super) fn of(entries: impl Iterator<Item = Vec<f64>>, count: usize, wrap: fn(f64) -> Value) -> Value {
    let figures: Vec<[f64; 9]> = entries.map(figures).collect();
    let list = |index: usize| figures.iter().map(|figures| wrap(figures[index])).collect();
    let lists = KEYS.iter().enumerate().map(|(index, &key)| (key.to_owned(), list(index)));
    lists.chain([("count".to_owned(), json!([count]))]).collect::<Map<_, _>>().into()
}

/// A quantile is interpolated between its neighbours, as NumPy does it.
fn figures(mut values: Vec<f64>) -> [f64; 9] {
    values.sort_unstable_by(f64::total_cmp);
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64;
    let at = |share: f64| {
        let place = share * (values.len() - 1) as f64;
        values[place as usize] + place.fract() * (values[place.ceil() as usize] - values[place as usize])
    };
    [at(0.0), at(1.0), mean, variance.sqrt(), at(0.01), at(0.1), at(0.5), at(0.9), at(0.99)]
}
