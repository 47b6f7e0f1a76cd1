
# K is defined by the monic polynomial of lead*x, and infield() takes an expression in x and t there.
from sage.misc.parser import Parser

if modulus:
    k = GF(q, "a", modulus=PolynomialRing(GF(ZZ(q).radical()), "a")(modulus))
else:
    k = GF(q)
F = FunctionField(k, "t")
R = PolynomialRing(F, "x")
parser = Parser(make_int=ZZ, make_var={"x": R.gen(), "t": F.gen(), "a": k.gen()})
pol = R(parser.parse(pol))
lead = pol.leading_coefficient()
if pol.degree() == 1:
    K, root = F, -pol[0] / lead
else:
    K = F.extension(pol(R.gen() / lead) * lead ** (pol.degree() - 1), "y")
    root = K.gen() / lead
order = K.maximal_order()


def infield(text: str) -> object:
    return K(R(parser.parse(text))(root))


def prime_ideal(P: list) -> object:
    return order.ideal(infield(P[0]), infield(P[3]))


ideals = [prod((prime_ideal(P) ** P[4] for P in s[2]), order.ideal(1)) for s in samples]
