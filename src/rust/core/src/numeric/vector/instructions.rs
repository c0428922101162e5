//! Choosing the instruction set, and the size for which a kernel is compiled, at run time.

use super::packed::{self, Double, Single};
use super::real::{Kernel, Lanes};
#[cfg(all(feature = "wide", target_arch = "x86_64"))]
use super::wide::Wide;

/// The most groups that a model can have.
pub const MAX_GROUPS: usize = 32;

/// A kernel over dyads, compiled for each small number of groups so that its loops unroll.
pub trait GroupKernel {
    type Output;
    /// `k` equals `CAP`, unless that is [`MAX_GROUPS`].
    fn run<V: Lanes<f32>, const CAP: usize, const DIRECTED: bool>(
        self,
        zero: V,
        k: usize,
    ) -> Self::Output;
}

/// `k`, as a constant if `CAP` makes it one.
#[inline(always)]
pub fn n_groups<const CAP: usize>(k: usize) -> usize {
    if CAP == MAX_GROUPS {
        k.min(CAP)
    } else {
        CAP
    }
}

/// Calls `body` for each of `k` groups, written out if `CAP` is small. The compiler does not unroll
/// a loop over a triangle of cells by itself, and then spends most of it on the cells' places.
#[inline(always)]
pub fn each_group<const CAP: usize>(k: usize, mut body: impl FnMut(usize)) {
    macro_rules! written_out {
        ($($g:literal)*) => { $(if $g < CAP { body($g) })* };
    }
    if CAP == MAX_GROUPS {
        for g in 0..k {
            body(g);
        }
    } else {
        written_out!(0 1 2 3 4 5 6 7);
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Instructions {
    /// Double precision, one value at a time: the reference, and the fallback.
    Scalar,
    /// AVX2 with FMA on x86-64, and NEON on ARM.
    Vector(packed::Native),
    /// AVX-512 for the kernels in double precision, and AVX2 for the rest.
    #[cfg(all(feature = "wide", target_arch = "x86_64"))]
    Wide(Wide),
}

/// A kernel's call, where the instructions that it is compiled for are known.
macro_rules! launch {
    ($simd:expr, $call:expr) => {
        packed::with(
            $simd,
            #[inline(always)]
            move || $call,
        )
    };
}

impl Instructions {
    /// What this machine has, slowest first.
    pub fn available() -> Vec<Self> {
        let sets = [
            Some(Self::Scalar),
            packed::detect().map(Self::Vector),
            #[cfg(all(feature = "wide", target_arch = "x86_64"))]
            Wide::try_new().map(Self::Wide),
        ];
        sets.into_iter().flatten().collect()
    }

    pub fn best() -> Self {
        Self::available().pop().unwrap_or(Self::Scalar)
    }

    /// Those that round alike on all processors of a kind.
    pub fn common(self) -> Self {
        self.narrow().map_or(Self::Scalar, Self::Vector)
    }

    /// The vectors that are no wider than a tile.
    fn narrow(self) -> Option<packed::Native> {
        match self {
            Self::Scalar => None,
            Self::Vector(native) => Some(native),
            #[cfg(all(feature = "wide", target_arch = "x86_64"))]
            Self::Wide(wide) => Some(*wide),
        }
    }

    pub fn single<K: Kernel<f32>>(self, kernel: K) -> K::Output {
        match self.narrow() {
            None => kernel.run(0.0),
            Some(native) => launch!(native, kernel.run(Single::zero(native))),
        }
    }

    pub fn double<K: Kernel<f64>>(self, kernel: K) -> K::Output {
        match self {
            Self::Scalar => kernel.run(0.0),
            Self::Vector(native) => launch!(native, kernel.run(Double::zero(native))),
            #[cfg(all(feature = "wide", target_arch = "x86_64"))]
            Self::Wide(wide) => launch!(wide, kernel.run(Double::zero(wide))),
        }
    }

    pub fn unrolled<G: GroupKernel>(self, k: usize, directed: bool, kernel: G) -> G::Output {
        match directed {
            true => self.shaped::<G, true>(k, kernel),
            false => self.shaped::<G, false>(k, kernel),
        }
    }

    /// For a kernel that has the same code for both directions.
    pub fn either_way<G: GroupKernel>(self, k: usize, kernel: G) -> G::Output {
        self.shaped::<G, false>(k, kernel)
    }

    fn shaped<G: GroupKernel, const DIRECTED: bool>(self, k: usize, kernel: G) -> G::Output {
        match self.narrow() {
            // Scalar code waits on its logarithms, so unrolling it would only lengthen the build.
            None => kernel.run::<f64, MAX_GROUPS, DIRECTED>(0.0, k.min(MAX_GROUPS)),
            Some(native) => by_groups::<_, G, DIRECTED>(native, k, kernel),
        }
    }
}

fn by_groups<S: packed::Aligned, G: GroupKernel, const DIRECTED: bool>(
    simd: S,
    k: usize,
    kernel: G,
) -> G::Output {
    match k {
        1 => with_room::<S, G, 1, false>(simd, kernel, k),
        2 => with_room::<S, G, 2, DIRECTED>(simd, kernel, k),
        3 => with_room::<S, G, 3, DIRECTED>(simd, kernel, k),
        4 => with_room::<S, G, 4, DIRECTED>(simd, kernel, k),
        5 => with_room::<S, G, 5, DIRECTED>(simd, kernel, k),
        6 => with_room::<S, G, 6, DIRECTED>(simd, kernel, k),
        7 => with_room::<S, G, 7, DIRECTED>(simd, kernel, k),
        8 => with_room::<S, G, 8, DIRECTED>(simd, kernel, k),
        _ => with_room::<S, G, MAX_GROUPS, DIRECTED>(simd, kernel, k),
    }
}

fn with_room<S: packed::Aligned, G: GroupKernel, const CAP: usize, const DIRECTED: bool>(
    simd: S,
    kernel: G,
    k: usize,
) -> G::Output {
    launch!(simd, kernel.run::<_, CAP, DIRECTED>(Single::zero(simd), n_groups::<CAP>(k)))
}
