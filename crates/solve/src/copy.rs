//! Copies of a workspace that allocate nothing.

/// Gives a struct `copy_from`, which makes it the same as another that was built for the same size.
///
/// Every field must be listed, so a new one cannot be forgotten. A `plain` field is `Copy`, or a vector of such items.
/// A `deep` one has a `copy_from` of its own. A `scratch` one is written before it is read, and is left alone.
#[macro_export]
macro_rules! copy_in_place {
    ($visibility:vis $type:ty {
        $(plain: $($plain:ident),+;)? $(deep: $($deep:ident),+;)? $(scratch: $($scratch:ident),+;)?
    }) => {
        impl $type {
            /// Becomes the same as another that was built for the same size, with no allocation.
            $visibility fn copy_from(&mut self, other: &Self) {
                let Self { $($($plain,)+)? $($($deep,)+)? $($($scratch: _,)+)? } = self;
                $($($plain.clone_from(&other.$plain);)+)?
                $($($deep.copy_from(&other.$deep);)+)?
            }
        }
    };
}
