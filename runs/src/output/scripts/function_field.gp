
\\ GP has no ideals of function fields. Here a prime ideal is the pair [p, Mod(gen, pol)], and an
\\ ideal is a list of [prime ideal, exponent].
x = 'x; t = 't;
ideals = List();
foreach(samples, s, listput(~ideals, [[[P[1], Mod(P[4] * one, pol)], P[5]] | P <- s[3]]));

\\ By Gauss's lemma, the norm of (p, g) is the content of the norm of p*x - g.
{
primenorm(P) = my(h = charpoly(P[2]), c = 0);
  for(i = 0, poldegree(h), c = gcd(c, simplify(polcoef(h, i) * one * P[1]^i)));
  c / pollead(c);
}
normofideal(ideal) = prod(i = 1, #ideal, primenorm(ideal[i][1])^ideal[i][2], one);
