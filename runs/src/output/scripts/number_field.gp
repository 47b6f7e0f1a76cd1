
\\ `nf` is defined by the monic polynomial of lead*x, and infield() takes an expression in x there.
\\ A large discriminant is not factored: the order is then maximal at the primes that occur.
lead = pollead(pol);
monic = subst(pol, x, x / lead) * lead^(poldegree(pol) - 1);
infield(element) = subst(element, 'x, 'x / lead) % monic;
{
my(disc = poldisc(monic), bad = Map(Mat([2, 1])));
foreach(samples, s, foreach(s[3], P, if(disc % P[1] == 0, mapput(~bad, P[1], 1))));
nf = if(abs(disc) < 10^40, nfinit(monic), nfinit([monic, Vec(bad)]));
}
{
primeideal(P) = my(g = infield(P[4]), d = denominator(content(g)));
  idealhnf(nf, P[1], g * d / P[1]^valuation(d, P[1]));
}
ideals = List();
{
foreach(samples, s, my(ideal = idealhnf(nf, 1));
  foreach(s[3], P, ideal = idealmul(nf, ideal, idealpow(nf, primeideal(P), P[5])));
  listput(~ideals, ideal));
}
