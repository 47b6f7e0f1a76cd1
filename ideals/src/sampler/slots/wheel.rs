//! Leaves out the slots of a number field that a small modulus shows to be empty.
//!
//! A wheel is the periodic pattern of the slots that remain. It skips each p that shares a factor
//! with its modulus, and the ranks that a congruence on p rules out.

use crate::algebra::{Euclidean, Integers};
use crate::arithmetic::{Divisor, HIGH_DEGREE, Natural, PolynomialKind, jacobi};
use crate::field::Extension;
use crate::spec::version::Wheels;
use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_traits::{One, ToPrimitive};

/// A strict upper bound on the rank of a spoke. Below high degree a rank is less than the field's degree, and
/// in high degree every spoke has the rank 0.
const RANKS: u32 = HIGH_DEGREE as u32 - 1;

/// A bound on the number of prime ideals of residue degree 1 above p that depends only on the
/// residue class of p. It holds for every prime above the table bound.
pub(super) struct Congruence {
    /// For each residue of p, the most prime ideals of residue degree 1 that can lie above p.
    most: Vec<u16>,
    modulus: Divisor,
    /// Whether every prime above the table bound has exactly as many prime ideals of residue degree 1 as the
    /// bound for its residue.
    pub(super) exact: bool,
    /// Whether the congruence already rules out every slot that the Jacobi symbol in
    /// [`RootFinder::rules_out`] could.
    ///
    /// [`RootFinder::rules_out`]: crate::arithmetic::RootFinder::rules_out
    pub(super) knows_parity: bool,
}

impl Congruence {
    /// Finds a congruence from the discriminant, or from the shape of a cyclotomic or binomial
    /// polynomial. If [`discriminant_kernel`] gives nothing, the bound is the field's degree.
    pub(super) fn new(field: &Extension<Integers>, table_bound: u32, rules: &Wheels) -> Self {
        let d = field.degree();
        let Some(kernel) = discriminant_kernel(field, table_bound, rules) else {
            return Self {
                most: vec![d as u16],
                modulus: Divisor::new(1),
                exact: d == 1,
                knows_parity: false,
            };
        };
        // By Stickelberger's theorem, Frobenius is an odd permutation of the roots if the Jacobi
        // symbol of the discriminant is -1. It then fixes at most d - 2 of them.
        let odd = |r: u64| jacobi(kernel.rem_euclid(r as i64) as u64, r) == -1;
        let conductor = kernel.unsigned_abs() * if kernel.rem_euclid(4) == 1 { 1 } else { 4 };
        let shape = field.polynomial_kind();
        let modulus = match shape {
            PolynomialKind::Cyclotomic(order) => order,
            PolynomialKind::Binomial(_) if d > 2 => d as u64,
            _ => conductor,
        };
        let most = |r: u64| match shape {
            PolynomialKind::Cyclotomic(_) => d * usize::from(r == 1),
            PolynomialKind::Binomial(_) if d > 2 => d.gcd(&(r as usize + d - 1)),
            _ if modulus > 1 && r.gcd(&modulus) > 1 => 0,
            _ => d - 2 * usize::from(odd(if r.is_odd() { r } else { r + modulus })),
        };
        Self {
            most: (0..modulus).map(|r| most(r) as u16).collect(),
            modulus: Divisor::new(modulus),
            exact: d <= 2 || matches!(shape, PolynomialKind::Cyclotomic(_)),
            knows_parity: d <= 2 || shape == PolynomialKind::General,
        }
    }

    pub(super) fn modulus(&self) -> u64 {
        self.modulus.get()
    }

    /// Gives the most prime ideals of residue degree 1 that can lie above a prime in the residue class of p.
    #[inline(always)]
    pub(super) fn most_at(&self, p: &Natural) -> u16 {
        self.most[self.modulus.remainder(p) as usize]
    }
}

/// Gives the squarefree part of the discriminant, with its sign, if that part is small and trial
/// division shows that no prime above the table bound divides the discriminant. A cyclotomic
/// polynomial needs only the second fact, and gives 1 if its order is within the table bound.
fn discriminant_kernel(
    field: &Extension<Integers>,
    table_bound: u32,
    rules: &Wheels,
) -> Option<i64> {
    let d = field.degree();
    if let PolynomialKind::Cyclotomic(order) = field.polynomial_kind() {
        return (order <= table_bound.into()).then_some(1);
    }
    let height = field.polynomial.iter().map(BigInt::bits).max()?
        + d as u64 * (field.polynomial.lead().bits() - 1);
    if d > rules.max_discriminant_degree || 2 * d as u64 * height > rules.max_discriminant_bits {
        return None;
    }
    let discriminant = field.discriminant().expect("it is short");
    let mut rest = Integers.normalize(discriminant);
    let mut kernel = if discriminant.sign() == Sign::Minus {
        -1i64
    } else {
        1
    };
    for p in primal_sieve::Primes::all()
        .take_while(|&p| p <= table_bound.min(rules.max_trial_divisor) as usize)
    {
        if rest.is_one() {
            break;
        }
        let (valuation, cofactor) = Integers.remove(&rest, &p.into());
        rest = cofactor;
        kernel = kernel.checked_mul(if valuation.is_odd() { p as i64 } else { 1 })?;
    }
    (rest.is_one() && kernel.unsigned_abs() <= rules.max_modulus / 4).then_some(kernel)
}

/// Numbers the slots of one residue degree, by ascending p and then by rank. With s spokes, slot
/// number i lies on spoke i mod s after i div s whole turns. Its p is the modulus times the turns,
/// plus the spoke's residue. In high degree a spoke stands for all the slots above its p.
pub(super) struct Wheel {
    pub(super) modulus: u64,
    /// Each spoke is a residue of p and a rank above p, held as `RANKS * residue + rank`. They ascend.
    spokes: Vec<u32>,
    /// The number of spokes in one turn, prepared as a divisor.
    turn: Divisor,
    /// The number of slots on each spoke in one turn: 1, or in high degree all the slots of this residue
    /// degree above the spoke's p.
    pub(super) depth: u16,
}

impl Wheel {
    /// Makes the wheel that leaves nothing out: every integer p has this many slots.
    pub(super) fn plain(slots: usize) -> Self {
        let depth = if slots < HIGH_DEGREE { 1 } else { slots };
        Self::with_spokes(1, (0..(slots / depth) as u32).collect(), depth)
    }

    fn with_spokes(modulus: u64, spokes: Vec<u32>, depth: usize) -> Self {
        Self {
            modulus,
            turn: Divisor::new(spokes.len() as u64),
            spokes,
            depth: depth as u16,
        }
    }

    /// Makes the wheel for the prime ideals of residue degree 1 and of norm above the table bound. Its
    /// modulus is made a multiple of the congruence's modulus, and then of each prime in `rules` that is
    /// within the table bound, as far as the limits on the wheel's size allow.
    pub(super) fn new(
        degree: usize,
        congruence: &Congruence,
        table_bound: u32,
        rules: &Wheels,
    ) -> Self {
        // In high degree, a congruence allows either all the slots above p or none.
        let depth = if degree < HIGH_DEGREE { 1 } else { degree };
        let within_limits = |modulus: u64| {
            modulus <= rules.max_modulus && modulus * (degree / depth) as u64 <= rules.max_slots
        };
        let conductor = Some(congruence.modulus())
            .filter(|&modulus| within_limits(modulus.lcm(&rules.essential_modulus)));
        let mut modulus = conductor.unwrap_or(1);
        for &p in rules.primes {
            if p <= table_bound.into() && within_limits(modulus.lcm(&p)) {
                modulus = modulus.lcm(&p);
            }
        }
        debug_assert!(
            modulus * u64::from(RANKS) <= 1 << 32,
            "a spoke has no room for the residues"
        );
        let slots = |r: u64| {
            conductor.map_or(degree as u16, |_| congruence.most_at(&r.into())) / depth as u16
        };
        let coprime = (0..modulus).filter(|r| r.gcd(&modulus) == 1);
        let spokes =
            coprime.flat_map(|r| (0..slots(r)).map(move |rank| RANKS * r as u32 + u32::from(rank)));
        Self::with_spokes(modulus, spokes.collect(), depth)
    }

    /// Gives the number of spokes in one turn.
    pub(super) fn spokes(&self) -> u64 {
        self.spokes.len() as u64
    }

    /// Finds the slot that lies `offset` slots after a spoke of a turn. It writes the slot's p to
    /// `limbs`, which must be zero and long enough for that and for `offset + spoke`, and gives its
    /// rank.
    #[inline(always)]
    pub(super) fn locate(
        &self,
        turn: &[u64],
        spoke: u64,
        offset: &[u64],
        limbs: &mut [u64],
    ) -> u16 {
        let limb = |number: &[u64], i: usize| u128::from(number.get(i).copied().unwrap_or(0));
        let mut carry = u128::from(spoke);
        for (i, position) in limbs.iter_mut().enumerate() {
            carry += limb(offset, i);
            (*position, carry) = (carry as u64, carry >> 64);
        }
        let mut spoke = 0;
        for turns in limbs.iter_mut().rev() {
            (*turns, spoke) = self.turn.div_rem(spoke, *turns);
        }
        let spoke = self.spokes[spoke as usize];
        carry = (spoke / RANKS).into();
        for (i, p) in limbs.iter_mut().enumerate() {
            carry += (u128::from(*p) + limb(turn, i)) * u128::from(self.modulus);
            (*p, carry) = (carry as u64, carry >> 64);
        }
        (spoke % RANKS) as u16
    }

    /// Finds the slot that lies `offset` slots after a spoke of a turn, and gives its p and its rank. It is
    /// the form of [`locate`](Self::locate) for where one limb is enough.
    #[inline(always)]
    pub(super) fn locate_short(&self, turn: u64, spoke: u64, offset: u64) -> (u64, u16) {
        let (turns, spoke) = self.turn.short_div_rem(spoke + offset);
        let spoke = self.spokes[spoke as usize];
        let p = (turn + turns) * self.modulus + u64::from(spoke / RANKS);
        (p, (spoke % RANKS) as u16)
    }

    /// The number of spokes with p below n, over all turns.
    pub(super) fn spokes_below(&self, n: &BigUint) -> BigUint {
        let (turns, rest) = n.div_rem(&self.modulus.into());
        let rest = rest.to_u32().expect("the modulus is small");
        turns * self.spokes() + self.spokes.partition_point(|spoke| spoke / RANKS < rest)
    }
}
