// `ifma-check` appends this to a copy of ifma.rs, where these names hide the two intrinsics.

fn _mm512_madd52lo_epu64(sum: __m512i, a: __m512i, b: __m512i) -> __m512i {
    add_half_of_product::<0>(sum, a, b)
}

fn _mm512_madd52hi_epu64(sum: __m512i, a: __m512i, b: __m512i) -> __m512i {
    add_half_of_product::<52>(sum, a, b)
}

/// In each lane, multiplies the low 52 bits of `a` and `b`, and adds 52 bits of that from bit `FROM` on.
#[inline(never)]
fn add_half_of_product<const FROM: u32>(sum: __m512i, a: __m512i, b: __m512i) -> __m512i {
    const MASK: u64 = (1 << 52) - 1;
    let [mut sum, a, b] = [words(sum), words(a), words(b)];
    for lane in 0..MAX_LANES {
        let product = u128::from(a[lane] & MASK) * u128::from(b[lane] & MASK);
        sum[lane] = sum[lane].wrapping_add((product >> FROM) as u64 & MASK);
    }
    vector(&sum)
}
