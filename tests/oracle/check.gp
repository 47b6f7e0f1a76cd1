\\ PARI half of check.py. Polynomials come in the user's x; g is f made monic and integral.
setfield(f) =
{ f /= content(f); LEAD = pollead(f);
  G = subst(f, x, x / LEAD) * LEAD^(poldegree(f) - 1); DISC = poldisc(G); NF = Map();
}
localnf(p) = my(nf); if(!mapisdefined(NF, p, &nf), nf = nfinit([G, [p]]); mapput(~NF, p, nf)); nf;
degrees(p) = if(DISC % p, Vec(factormod(G, p, 1)[, 1]), [P.f | P <- idealprimedec(localnf(p), p)]);

\\ A name for the prime ideal (p, gen), or "BAD ..." if it is not one with this e and f.
identify(p, gen, e, f) =
{ if(!ispseudoprime(p), return("BAD p is composite"));
  gen = subst(gen * x^0, x, x / LEAD) % G;
  my(den = denominator(content(gen)));
  if(den > 1 && denominator(content(charpoly(Mod(gen, G)))) > 1, return("BAD gen is not an algebraic integer"));
  if(DISC % p,
    my(h = gcd(G * Mod(1, p), gen * Mod(1, p)));
    if(poldegree(h) != f || e != 1 || !polisirreducible(h), return("BAD not a prime ideal with this e and f"));
    return(Str(lift(h / pollead(h)))));
  my(nf = localnf(p), D = idealprimedec(nf, p), v = [min(P.e, nfeltval(nf, gen, P)) | P <- D]);
  if(vecsum(v) != 1, return("BAD (p, gen) is not prime"));
  for(j = 1, #D, if(v[j], return(if(D[j].e == e && D[j].f == f, Str(j), "BAD wrong e or f"))));
}

\\ [how many prime ideals above p have the norm of (p, gen), its rank among them]; [1, 1] if p | DISC.
rank(p, gen) =
{ if(DISC % p == 0, return([1, 1]));
  my(h = gcd(G * Mod(1, p), (subst(gen * x^0, x, x / LEAD) % G) * Mod(1, p)));
  my(same = vecsort([Vec(lift(u)) | u <- factormod(G, p)[, 1], poldegree(u) == poldegree(h)]));
  [#same, vecsearch(same, Vec(lift(h / pollead(h))))];
}

\\ Number of ideals of each norm up to n.
coefficients(n) = direuler(p = 2, n, my(d = degrees(p)); 1 / prod(i = 1, #d, 1 - X^d[i]));
primenorms(n) = my(L = List()); forprime(p = 2, n, foreach(degrees(p), f, if(p^f <= n, listput(~L, p^f)))); Vec(L);
li(y) = -real(eint1(-log(y)));
residue() = if(poldegree(G) == 1, 1., localbitprec(32); polcoef(lfun(G, 1 + x + O(x^2)), -1));

\\ Function fields over a prime field: the same, away from the discriminant.
ffidentify(q, F, P, gen, e, f) =
{ P *= Mod(1, q);
  if(pollead(P) != 1 || !polisirreducible(P), return("BAD p is not monic irreducible"));
  if(Mod(poldisc(F) * pollead(F), q) % P == 0, return(Str(gen)));
  my(z = ffgen(P, 't), h = gcd(subst(F, t, z) * z^0, subst(gen * Mod(1, q), t, z) * z^0 * x^0));
  if(poldegree(h) != f || e != 1 || !polisirreducible(h), "BAD not a prime ideal with this e and f", Str(h / pollead(h)));
}
