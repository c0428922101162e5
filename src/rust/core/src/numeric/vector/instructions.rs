//! Choosing the instruction set, and the size for which a kernel is compiled, at run time.

use super::packed;
use super::real::{Kernel, Lanes};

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

struct Shaped<G, const CAP: usize, const DIRECTED: bool>(G, usize);

impl<G: GroupKernel, const CAP: usize, const DIRECTED: bool> Kernel<f32>
    for Shaped<G, CAP, DIRECTED>
{
    type Output = G::Output;

    #[inline(always)]
    fn run<V: Lanes<f32>>(self, zero: V) -> G::Output {
        let k = if CAP == MAX_GROUPS { self.1.min(CAP) } else { CAP };
        self.0.run::<V, CAP, DIRECTED>(zero, k)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Instructions {
    /// Double precision, one value at a time: the reference, and the fallback.
    Scalar,
    /// AVX2 with FMA on x86-64, and NEON on ARM.
    Vector(packed::Native),
}

impl Instructions {
    /// What this machine has, slowest first.
    pub fn available() -> Vec<Self> {
        let vector = packed::detect().map(Self::Vector);
        [Some(Self::Scalar), vector].into_iter().flatten().collect()
    }

    pub fn best() -> Self {
        packed::detect().map_or(Self::Scalar, Self::Vector)
    }

    pub fn single<K: Kernel<f32>>(self, kernel: K) -> K::Output {
        match self {
            Self::Scalar => kernel.run(0.0),
            Self::Vector(native) => packed::run_single(native, kernel),
        }
    }

    pub fn double<K: Kernel<f64>>(self, kernel: K) -> K::Output {
        match self {
            Self::Scalar => kernel.run(0.0),
            Self::Vector(native) => packed::run_double(native, kernel),
        }
    }

    pub fn unrolled<G: GroupKernel>(self, k: usize, directed: bool, kernel: G) -> G::Output {
        match directed {
            true => self.by_groups::<G, true>(k, kernel),
            false => self.by_groups::<G, false>(k, kernel),
        }
    }

    fn by_groups<G: GroupKernel, const DIRECTED: bool>(self, k: usize, kernel: G) -> G::Output {
        // Scalar code waits on its logarithms, so unrolling it would only lengthen the build.
        let Self::Vector(native) = self else {
            return Shaped::<G, MAX_GROUPS, DIRECTED>(kernel, k).run(0.0);
        };
        match k {
            1 => packed::run_single(native, Shaped::<G, 1, false>(kernel, k)),
            2 => packed::run_single(native, Shaped::<G, 2, DIRECTED>(kernel, k)),
            3 => packed::run_single(native, Shaped::<G, 3, DIRECTED>(kernel, k)),
            4 => packed::run_single(native, Shaped::<G, 4, DIRECTED>(kernel, k)),
            5 => packed::run_single(native, Shaped::<G, 5, DIRECTED>(kernel, k)),
            6 => packed::run_single(native, Shaped::<G, 6, DIRECTED>(kernel, k)),
            7 => packed::run_single(native, Shaped::<G, 7, DIRECTED>(kernel, k)),
            8 => packed::run_single(native, Shaped::<G, 8, DIRECTED>(kernel, k)),
            _ => packed::run_single(native, Shaped::<G, MAX_GROUPS, DIRECTED>(kernel, k)),
        }
    }
}
