//! Transposes eight rows of eight floats.

pub type Square = [[f32; 8]; 8];

#[inline(always)]
pub fn transposed(square: Square) -> Square {
    std::array::from_fn(|row| std::array::from_fn(|column| square[column][row]))
}

/// In three rounds of shuffles, which the compiler does not find by itself.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn transposed_by_avx(pulp::x86::V3 { avx, .. }: pulp::x86::V3, square: Square) -> Square {
    let mut rows: [std::arch::x86_64::__m256; 8] = bytemuck::cast(square);
    let mut pairs = rows;
    for n in [0, 2, 4, 6] {
        pairs[n] = avx._mm256_unpacklo_ps(rows[n], rows[n + 1]);
        pairs[n + 1] = avx._mm256_unpackhi_ps(rows[n], rows[n + 1]);
    }
    let mut fours = rows;
    for (from, to) in [(0, 0), (1, 2), (4, 4), (5, 6)] {
        fours[to] = avx._mm256_shuffle_ps::<0x44>(pairs[from], pairs[from + 2]);
        fours[to + 1] = avx._mm256_shuffle_ps::<0xEE>(pairs[from], pairs[from + 2]);
    }
    for n in 0..4 {
        rows[n] = avx._mm256_permute2f128_ps::<0x20>(fours[n], fours[n + 4]);
        rows[n + 4] = avx._mm256_permute2f128_ps::<0x31>(fours[n], fours[n + 4]);
    }
    bytemuck::cast(rows)
}
