//! AVX-512.

use super::packed::Aligned;
pub use pulp::x86::V4 as Wide;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct AsCacheLine;

impl Aligned for Wide {
    type Alignment = AsCacheLine;
}
