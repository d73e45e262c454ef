//! Four-lane arithmetic, in a portable and an AVX2 form that are chosen between at run time.
//!
//! Both forms do the same operations in the same order. Their bits differ only where the portable one runs on a
//! processor that may lack a fused multiply-add.
//!
//! Code that is generic over [`Simd`] must be `#[inline(always)]`: it gets AVX2 only by being inlined into
//! [`dispatch!`].

use std::ops::{Add, Div, Mul, Sub};
use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) const LANES: usize = 4;

/// One aligned vector's worth of storage.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(32))]
pub(crate) struct Block(pub [f64; LANES]);

static PORTABLE: AtomicBool = AtomicBool::new(false);

/// Makes every solver in the process use the portable kernels, whatever the processor offers.
pub fn use_portable_kernels(portable: bool) {
    PORTABLE.store(portable, Ordering::Relaxed);
}

/// The kernels in use: `"avx2"` or `"portable"`.
pub fn kernel_name() -> &'static str {
    #[cfg(target_arch = "x86_64")]
    if avx2::Avx2::detect().is_some() {
        return "avx2";
    }
    "portable"
}

/// Makes a closure `FnOnce` only. Any other kind is called through a shim, which may not be inlined.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn once<R, F: FnOnce() -> R>(closure: F) -> F {
    closure
}

/// Evaluates an expression with `$simd` bound to the best kernels available.
macro_rules! dispatch {
    (|$simd:ident| $body:expr) => {
        'chosen: {
            #[cfg(target_arch = "x86_64")]
            if let Some($simd) = $crate::simd::avx2::Avx2::detect() {
                let result = $simd.0.vectorize($crate::simd::once(
                    #[inline(always)]
                    || $body,
                ));
                break 'chosen result;
            }
            let $simd = $crate::simd::Portable;
            $body
        }
    };
}
pub(crate) use dispatch;

/// Proof that an instruction set is available.
pub(crate) trait Simd: Copy {
    type Vector: Vector;
    /// Whether every run of scores that is searched with it is known to be short.
    const SHORT: bool = false;
    fn load(self, block: Block) -> Self::Vector;
    fn splat(self, value: f64) -> Self::Vector;
}

pub(crate) trait Vector:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    fn block(self) -> Block;
    /// Lane by lane, `if self > other { yes } else { no }`.
    fn if_above(self, other: Self, yes: Self, no: Self) -> Self;
    /// Lane by lane, `if self > other { self } else { 0 }`.
    fn above_or_zero(self, other: Self) -> Self;
    /// Lane by lane, `yes` where the sign bit is set, and otherwise `no`.
    fn if_negative(self, yes: Self, no: Self) -> Self;
    /// Lane by lane, `if self > other { self } else { other }`.
    fn max(self, other: Self) -> Self;
    fn any_above(self, other: Self) -> bool;
    fn abs(self) -> Self;
    /// Itself with the bits of `mask` cleared, and then those of `bits` set.
    fn splice(self, mask: Self, bits: Self) -> Self;
    /// `self * factor + term`.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// The largest lane, in every lane.
    fn spread_max(self) -> Self;
    /// Lane `i` of vector `j` becomes lane `j` of vector `i`.
    fn transpose(vectors: [Self; LANES]) -> [Self; LANES];

    #[inline(always)]
    fn sum(self) -> f64 {
        let [a, b, c, d] = self.block().0;
        (a + c) + (b + d)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Simd for Portable {
    type Vector = Block;
    #[inline(always)]
    fn load(self, block: Block) -> Block {
        block
    }
    #[inline(always)]
    fn splat(self, value: f64) -> Block {
        Block([value; LANES])
    }
}

#[inline(always)]
fn lanewise(lane: impl Fn(usize) -> f64) -> Block {
    Block([lane(0), lane(1), lane(2), lane(3)])
}

impl Vector for Block {
    #[inline(always)]
    fn block(self) -> Block {
        self
    }
    #[inline(always)]
    fn if_above(self, other: Self, yes: Self, no: Self) -> Self {
        lanewise(|i| if self.0[i] > other.0[i] { yes.0[i] } else { no.0[i] })
    }
    #[inline(always)]
    fn above_or_zero(self, other: Self) -> Self {
        self.if_above(other, self, Self::default())
    }
    #[inline(always)]
    fn if_negative(self, yes: Self, no: Self) -> Self {
        lanewise(|i| if self.0[i].is_sign_negative() { yes.0[i] } else { no.0[i] })
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.if_above(other, self, other)
    }
    #[inline(always)]
    fn any_above(self, other: Self) -> bool {
        (0..LANES).any(|i| self.0[i] > other.0[i])
    }
    #[inline(always)]
    fn abs(self) -> Self {
        lanewise(|i| self.0[i].abs())
    }
    #[inline(always)]
    fn splice(self, mask: Self, bits: Self) -> Self {
        lanewise(|i| f64::from_bits(self.0[i].to_bits() & !mask.0[i].to_bits() | bits.0[i].to_bits()))
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        if cfg!(any(target_arch = "aarch64", target_feature = "fma")) {
            lanewise(|i| self.0[i].mul_add(factor.0[i], term.0[i]))
        } else {
            self * factor + term
        }
    }
    #[inline(always)]
    fn spread_max(self) -> Self {
        let pairs = self.max(lanewise(|i| self.0[i ^ 1]));
        pairs.max(lanewise(|i| pairs.0[i ^ 2]))
    }
    #[inline(always)]
    fn transpose(vectors: [Self; LANES]) -> [Self; LANES] {
        std::array::from_fn(|j| lanewise(|i| vectors[i].0[j]))
    }
}

macro_rules! operator {
    ($operator:ident, $method:ident, $intrinsic:ident) => {
        impl $operator for Block {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                lanewise(|i| self.0[i].$method(other.0[i]))
            }
        }
        #[cfg(target_arch = "x86_64")]
        impl $operator for avx2::Register {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.avx.$intrinsic(self.1, other.1))
            }
        }
    };
}
operator!(Add, add, _mm256_add_pd);
operator!(Sub, sub, _mm256_sub_pd);
operator!(Mul, mul, _mm256_mul_pd);
operator!(Div, div, _mm256_div_pd);

#[cfg(target_arch = "x86_64")]
pub(crate) mod avx2 {
    use super::{Block, Ordering, PORTABLE, Simd, Vector};
    use pulp::x86::V3;
    use std::arch::x86_64::{__m256d, _CMP_GT_OQ};

    #[derive(Clone, Copy)]
    pub(crate) struct Avx2(pub V3);

    #[derive(Clone, Copy)]
    pub(crate) struct Register(pub(super) V3, pub(super) __m256d);

    impl Avx2 {
        #[inline]
        pub(crate) fn detect() -> Option<Self> {
            V3::try_new().filter(|_| !PORTABLE.load(Ordering::Relaxed)).map(Self)
        }
    }

    impl Simd for Avx2 {
        type Vector = Register;
        #[inline(always)]
        fn load(self, block: Block) -> Register {
            Register(self.0, bytemuck::cast(block))
        }
        #[inline(always)]
        fn splat(self, value: f64) -> Register {
            Register(self.0, self.0.avx._mm256_set1_pd(value))
        }
    }

    impl Vector for Register {
        #[inline(always)]
        fn block(self) -> Block {
            bytemuck::cast(self.1)
        }
        #[inline(always)]
        fn if_above(self, other: Self, yes: Self, no: Self) -> Self {
            let avx = self.0.avx;
            Self(self.0, avx._mm256_blendv_pd(no.1, yes.1, avx._mm256_cmp_pd::<_CMP_GT_OQ>(self.1, other.1)))
        }
        #[inline(always)]
        fn above_or_zero(self, other: Self) -> Self {
            let avx = self.0.avx;
            Self(self.0, avx._mm256_and_pd(self.1, avx._mm256_cmp_pd::<_CMP_GT_OQ>(self.1, other.1)))
        }
        #[inline(always)]
        fn if_negative(self, yes: Self, no: Self) -> Self {
            Self(self.0, self.0.avx._mm256_blendv_pd(no.1, yes.1, self.1))
        }
        #[inline(always)]
        fn max(self, other: Self) -> Self {
            Self(self.0, self.0.avx._mm256_max_pd(self.1, other.1))
        }
        #[inline(always)]
        fn any_above(self, other: Self) -> bool {
            let avx = self.0.avx;
            avx._mm256_movemask_pd(avx._mm256_cmp_pd::<_CMP_GT_OQ>(self.1, other.1)) != 0
        }
        #[inline(always)]
        fn abs(self) -> Self {
            let avx = self.0.avx;
            Self(self.0, avx._mm256_andnot_pd(avx._mm256_set1_pd(-0.0), self.1))
        }
        #[inline(always)]
        fn splice(self, mask: Self, bits: Self) -> Self {
            let avx = self.0.avx;
            Self(self.0, avx._mm256_or_pd(avx._mm256_andnot_pd(mask.1, self.1), bits.1))
        }
        #[inline(always)]
        fn mul_add(self, factor: Self, term: Self) -> Self {
            Self(self.0, self.0.fma._mm256_fmadd_pd(self.1, factor.1, term.1))
        }
        #[inline(always)]
        fn spread_max(self) -> Self {
            let avx = self.0.avx;
            let pairs = avx._mm256_max_pd(self.1, avx._mm256_permute_pd::<0b0101>(self.1));
            Self(self.0, avx._mm256_max_pd(pairs, avx._mm256_permute2f128_pd::<1>(pairs, pairs)))
        }
        #[inline(always)]
        fn transpose([a, b, c, d]: [Self; 4]) -> [Self; 4] {
            let avx = a.0.avx;
            let even = [avx._mm256_unpacklo_pd(a.1, b.1), avx._mm256_unpacklo_pd(c.1, d.1)];
            let odd = [avx._mm256_unpackhi_pd(a.1, b.1), avx._mm256_unpackhi_pd(c.1, d.1)];
            [
                Self(a.0, avx._mm256_permute2f128_pd::<0x20>(even[0], even[1])),
                Self(a.0, avx._mm256_permute2f128_pd::<0x20>(odd[0], odd[1])),
                Self(a.0, avx._mm256_permute2f128_pd::<0x31>(even[0], even[1])),
                Self(a.0, avx._mm256_permute2f128_pd::<0x31>(odd[0], odd[1])),
            ]
        }
    }
}
