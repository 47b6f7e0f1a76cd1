
# K is defined by the monic polynomial of lead*x, and infield() takes an expression in x there.
# A large discriminant is not factored: the order is then maximal at the primes that occur.
R = PolynomialRing(QQ, "x")
pol = R(pol)
lead = pol.leading_coefficient()
monic = pol(R.gen() / lead) * lead ** (pol.degree() - 1)
disc = ZZ(monic.discriminant())
bad = {ZZ(P[0]) for s in samples for P in s[2] if disc % ZZ(P[0]) == 0} | {ZZ(2)}
if abs(disc) < 10**40:
    K = NumberField(monic, "y")
else:
    K = NumberField(monic, "y", maximize_at_primes=sorted(bad))
    # Left to itself, Sage calls nfinit in a way that still factors the discriminant.
    K._pari_nf = pari([K.pari_polynomial("y"), sorted(bad)]).nfinit()


def infield(text: str) -> object:
    return K(R(text)(K.gen() / lead))


def prime_ideal(P: list) -> object:
    p, g = ZZ(P[0]), infield(P[3])
    return K.ideal(p, g * g.polynomial().denominator().prime_to_m_part(p))


ideals = [prod((prime_ideal(P) ** P[4] for P in s[2]), K.ideal(1)) for s in samples]
