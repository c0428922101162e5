//! AVX-512, whose vectors span two tiles.

use super::packed::{Aligned, Native, Single};
use super::real::Spanning;
use bytemuck::cast;
pub use pulp::x86::V4 as Wide;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct AsCacheLine;

impl Aligned for Wide {
    type Alignment = AsCacheLine;
}

impl Spanning for Single<Wide> {
    type Part = Single<Native>;
    const PARTS: usize = 2;

    #[inline(always)]
    fn join(self, [first, second]: [Self::Part; 2]) -> Self {
        let low = self.0.avx512f._mm512_castps256_ps512(cast(first.1));
        Self::new(self.0, cast(self.0.avx512dq._mm512_insertf32x8::<1>(low, cast(second.1))))
    }

    #[inline(always)]
    fn split(self) -> [Self::Part; 2] {
        let (low, high) = (
            self.0.avx512f._mm512_castps512_ps256(cast(self.1)),
            self.0.avx512dq._mm512_extractf32x8_ps::<1>(cast(self.1)),
        );
        [Single::new(*self.0, cast(low)), Single::new(*self.0, cast(high))]
    }

    #[inline(always)]
    fn prefetch<T>(self, value: &T) {
        self.split()[0].prefetch(value);
    }
}
