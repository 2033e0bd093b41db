//! The special fields on the AVX2 tier: `mulx` with the two carry chains of `adcx` and `adox`.
//!
//! The macros write the same straight-line code for four limbs and for eight. Operands are at rsi
//! and rdi, rax and rcx hold the halves of one product, the registers named in each call hold the
//! running limbs, and finished limbs wait in the red zone.

use std::arch::asm;
use std::arch::x86_64::*;

use crate::algs::cpu::Tier;
use crate::algs::pk::math::field::Field;
use crate::algs::pk::math::limbs::{self, Limbs};
use crate::algs::pk::math::special::Special;

/// [`Special`], faster. A value exists only if the processor has the AVX2 tier.
#[derive(Clone, Copy)]
pub struct Adx<const N: usize>(());

impl<const N: usize> Adx<N> {
    const C: u64 = Special::<N>::C;

    pub fn new(tier: Tier) -> Option<Self> {
        tier.has_avx2().then_some(Self(()))
    }
}

/// One line of assembly.
macro_rules! op {
    ($($part:expr),+) => { concat!($($part,)+ "\n") };
}

/// Where limb `$i` of the double-width product waits.
macro_rules! slot {
    ($i:expr) => {
        concat!("qword ptr [rsp - 128 + 8 * (", $i, ")]")
    };
}

/// Adds rdx times the limbs from `$j` on to the registers, and sets `$top` to the limb above.
/// `$then` runs once the first register is final, so `$top` may be that register.
macro_rules! row {
    ($j:expr, $then:expr, $top:literal; $last:literal) => { concat!(
        op!("mulx rcx, rax, [rsi + 8 * (", $j, ")]"),
        op!("adox ", $last, ", rax"),
        $then,
        op!("mov ", $top, ", 0"),
        op!("adox rcx, ", $top),
        op!("adcx ", $top, ", rcx"),
    ) };
    ($j:expr, $then:expr, $top:literal; $low:literal $high:literal $($rest:literal)*) => { concat!(
        op!("mulx rcx, rax, [rsi + 8 * (", $j, ")]"),
        op!("adox ", $low, ", rax"),
        op!("adcx ", $high, ", rcx"),
        $then,
        row!(concat!($j, "+1"), "", $top; $high $($rest)*),
    ) };
}

/// Sets the registers to rdx times the limbs from `$j` on.
macro_rules! first_row {
    ($j:expr; $low:literal $high:literal $($rest:literal)*) => { concat!(
        op!("xor eax, eax"),
        op!("mulx ", $high, ", ", $low, ", [rsi + 8 * (", $j, ")]"),
        first_row!(@next concat!($j, "+1"); $high $($rest)*),
    ) };
    (@next $j:expr; $top:literal) => { op!("adc ", $top, ", 0") };
    (@next $j:expr; $low:literal $high:literal $($rest:literal)*) => { concat!(
        op!("mulx ", $high, ", rax, [rsi + 8 * (", $j, ")]"),
        op!("adc ", $low, ", rax"),
        first_row!(@next concat!($j, "+1"); $high $($rest)*),
    ) };
}

/// The rows of a product after the first. Each retires a limb and reuses its register on top.
macro_rules! product_rows {
    (; $($r:literal)+) => { "" };
    ($i:literal $($later:literal)*; $low:literal $($r:literal)+) => { concat!(
        op!("mov rdx, [rdi + 8 * ", $i, "]"),
        op!("xor eax, eax"),
        row!(0, op!("mov ", slot!($i), ", ", $low), $low; $low $($r)+),
        product_rows!($($later)*; $($r)+ $low),
    ) };
}

/// The rows after the first of the products a[i] * a[j] with i < j. Each starts by retiring two
/// limbs.
macro_rules! triangle_rows {
    ($i:expr; $a:literal $b:literal $($r:literal)*) => { concat!(
        op!("mov ", slot!(concat!("2 * (", $i, ") - 1")), ", ", $a),
        op!("mov ", slot!(concat!("2 * (", $i, ")")), ", ", $b),
        triangle_rows!(@row $i, $a; $($r)*),
    ) };
    (@row $i:expr, $top:literal;) => { "" };
    (@row $i:expr, $top:literal; $($r:literal)+) => { concat!(
        op!("mov rdx, [rsi + 8 * (", $i, ")]"),
        op!("xor eax, eax"),
        row!(concat!($i, "+1"), "", $top; $($r)+),
        triangle_rows!(concat!($i, "+1"); $($r)+ $top),
    ) };
}

/// Doubles limbs 2i and 2i + 1 of the triangle and adds a[i]², into two registers.
macro_rules! diagonal {
    ($i:literal, $low:literal, $high:literal) => {
        concat!(
            op!("mov rdx, [rsi + 8 * ", $i, "]"),
            op!("mulx rcx, rax, rdx"),
            op!("mov ", $low, ", ", slot!(concat!("2 * ", $i))),
            op!("mov ", $high, ", ", slot!(concat!("2 * ", $i, " + 1"))),
            op!("adcx ", $low, ", ", $low),
            op!("adcx ", $high, ", ", $high),
            op!("adox ", $low, ", rax"),
            op!("adox ", $high, ", rcx"),
        )
    };
}

/// Adds c times the high half, in the registers, to the low half, in the red zone.
macro_rules! reduce {
    ($first:literal $($r:literal)+) => { concat!(
        op!("mov edx, {c}"),
        op!("xor eax, eax"),
        reduce!(@limbs 0, "rax", "rcx"; $first $($r)+),
        op!("mov ecx, 0"),
        op!("adcx rax, rcx"),
        op!("adox rax, rcx"),
        op!("imul rax, rdx"),
        op!("add ", $first, ", rax"),
        $(op!("adc ", $r, ", rcx"),)+
        op!("cmovc rcx, rdx"),
        op!("add ", $first, ", rcx"),
    ) };
    (@limbs $j:expr, $carried:literal, $next:literal;) => { "" };
    (@limbs $j:expr, $carried:literal, $next:literal; $limb:literal $($r:literal)*) => { concat!(
        op!("mulx ", $next, ", ", $limb, ", ", $limb),
        op!("adcx ", $limb, ", ", slot!($j)),
        op!("adox ", $limb, ", ", $carried),
        reduce!(@limbs concat!($j, "+1"), $next, $carried; $($r)*),
    ) };
}

/// `$a` plus or minus the limbs at `$b`, with each carry out of the top brought back in as c.
macro_rules! wrap_round {
    ($start:literal, $chain:literal, $a:ident, $b:ident; $($i:literal $r:ident)+) => {{
        let mut out = *$a;
        // SAFETY: reads the limbs of `$b`, and changes only the registers it names.
        unsafe {
            asm!(
                op!("xor {zero:e}, {zero:e}"),
                op!($start, " {r0}, [{b}]"),
                $(op!($chain, " {", stringify!($r), "}, [{b} + 8 * ", $i, "]"),)+
                op!("mov {b:e}, {c}"),
                op!("cmovnc {b}, {zero}"),
                op!($start, " {r0}, {b}"),
                $(op!($chain, " {", stringify!($r), "}, {zero}"),)+
                op!("cmovc {zero}, {b}"),
                op!($start, " {r0}, {zero}"),
                r0 = inout(reg) out[0],
                $($r = inout(reg) out[$i],)+
                b = inout(reg) $b.as_ptr() => _,
                zero = out(reg) _,
                c = const Self::C,
                options(pure, readonly, nostack),
            );
        }
        out
    }};
}

/// Implements the field for `$n` limbs. `low` and `high` number the terms of a square's diagonal.
macro_rules! field {
    (
        $n:literal, later_limbs: [$($i:literal $name:ident)+],
        registers: [$($r:tt)+], after_rows: [$($turned:tt)+],
        low: [$($low:literal)+], high: [$($high:literal $even:literal $odd:literal)+]
    ) => {
        impl Field<$n> for Adx<$n> {
            fn modulus(&self) -> &Limbs<$n> {
                Special.modulus()
            }

            fn encode(&self, integer: &Limbs<$n>) -> Limbs<$n> {
                Special.encode(integer)
            }

            fn decode(&self, a: &Limbs<$n>) -> Limbs<$n> {
                Special.decode(a)
            }

            #[inline(always)]
            fn add(&self, a: &Limbs<$n>, b: &Limbs<$n>) -> Limbs<$n> {
                wrap_round!("add", "adc", a, b; $($i $name)+)
            }

            #[inline(always)]
            fn sub(&self, a: &Limbs<$n>, b: &Limbs<$n>) -> Limbs<$n> {
                wrap_round!("sub", "sbb", a, b; $($i $name)+)
            }

            /// The complement of `a` is c - 1 - a.
            #[inline(always)]
            fn negate_if(&self, mask: u64, a: &Limbs<$n>) -> Limbs<$n> {
                self.sub(&limbs::from_fn(|i| a[i] ^ mask), &limbs::small(mask & (Self::C - 1)))
            }

            #[inline(always)]
            fn mul(&self, a: &Limbs<$n>, b: &Limbs<$n>) -> Limbs<$n> {
                reduced!(a, b, [r0 $($name)+], [$($turned)+], concat!(
                    op!("mov rdx, [rdi]"),
                    first_row!(0; "rcx" $($r)+),
                    op!("mov ", slot!(0), ", rcx"),
                    product_rows!($($i)+; $($r)+),
                ))
            }

            #[inline(always)]
            fn square(&self, a: &Limbs<$n>) -> Limbs<$n> {
                reduced!(a, a, [r0 $($name)+], [$($r)+], concat!(
                    op!("mov rdx, [rsi]"),
                    first_row!(1; $($r)+),
                    triangle_rows!(1; $($r)+),
                    op!("xor eax, eax"),
                    op!("mov ", slot!(0), ", rax"),
                    op!("mov ", slot!(concat!("2 * ", $n, " - 1")), ", rax"),
                    $(
                        diagonal!($low, "r8", "r9"),
                        op!("mov ", slot!(concat!("2 * ", $low)), ", r8"),
                        op!("mov ", slot!(concat!("2 * ", $low, " + 1")), ", r9"),
                    )+
                    $(diagonal!($high, $even, $odd),)+
                ))
            }

            #[inline(always)]
            fn lookup<const K: usize>(
                &self,
                table: &[[Limbs<$n>; K]],
                index: usize,
            ) -> [Limbs<$n>; K] {
                // SAFETY: `self` proves that the processor has AVX2.
                unsafe { lookup(table, index) }
            }
        }
    };
}

/// Runs `$product`, which leaves its high half in the registers `$r`, and reduces the result.
macro_rules! reduced {
    ($a:ident, $b:ident, [$($limb:ident)+], [$($r:tt)+], $product:expr) => {{
        $(let $limb;)+
        // SAFETY: `self` proves that the processor has BMI2 and ADX. The code reads the limbs of
        // both operands, and writes only the registers named here and the System V red zone,
        // which is ours in a block without `nostack`.
        unsafe {
            asm!(
                $product,
                reduce!($($r)+),
                c = const Self::C,
                in("rsi") $a.as_ptr(),
                in("rdi") $b.as_ptr(),
                $(out($r) $limb,)+
                out("rax") _,
                out("rcx") _,
                out("rdx") _,
                options(pure, readonly),
            );
        }
        [$($limb),+]
    }};
}

field! {
    4, later_limbs: [1 r1 2 r2 3 r3],
    registers: ["r8" "r9" "r10" "r11"], after_rows: ["r11" "r8" "r9" "r10"],
    low: [0 1], high: [2 "r8" "r9" 3 "r10" "r11"]
}

field! {
    8, later_limbs: [1 r1 2 r2 3 r3 4 r4 5 r5 6 r6 7 r7],
    registers: ["r8" "r9" "r10" "r11" "r12" "r13" "r14" "r15"],
    after_rows: ["r15" "r8" "r9" "r10" "r11" "r12" "r13" "r14"],
    low: [0 1 2 3], high: [4 "r8" "r9" 5 "r10" "r11" 6 "r12" "r13" 7 "r14" "r15"]
}

/// [`limbs::lookup`], four limbs at a time.
#[target_feature(enable = "avx2")]
fn lookup<const N: usize, const K: usize>(table: &[[Limbs<N>; K]], index: usize) -> [Limbs<N>; K] {
    let mut found = [_mm256_setzero_si256(); 6];
    for (i, entry) in table.iter().enumerate() {
        let wanted = _mm256_set1_epi64x(limbs::equal_mask(i, index) as i64);
        for (found, quad) in found
            .iter_mut()
            .zip(entry.as_flattened().as_chunks::<4>().0)
        {
            // SAFETY: `quad` is 32 readable bytes.
            let quad = unsafe { _mm256_loadu_si256(quad.as_ptr().cast()) };
            *found = _mm256_or_si256(*found, _mm256_and_si256(quad, wanted));
        }
    }
    let mut out = [[0; N]; K];
    for (i, quad) in out
        .as_flattened_mut()
        .as_chunks_mut::<4>()
        .0
        .iter_mut()
        .enumerate()
    {
        // SAFETY: `quad` is 32 writable bytes.
        unsafe { _mm256_storeu_si256(quad.as_mut_ptr().cast(), found[i]) };
    }
    out
}
