//! A place on the boundary.

/// A point of the boundary with an outward direction there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spot {
    pub piece: usize,
    /// From 0 at the piece's start to 1 at its end.
    pub along: f64,
    /// The direction, as a blend of pieces' normals. At a vertex it takes two.
    pub blend: [(usize, f64); 2],
}

impl Spot {
    pub fn on(piece: usize, along: f64) -> Self {
        Self { piece, along, blend: [(piece, 1.0), (piece, 0.0)] }
    }
}
