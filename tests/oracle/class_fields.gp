\\ Seeded fields across the scope of class groups. Field i depends on i alone.

signed(bound) = random(2 * bound + 1) - bound;

\\ A monic polynomial of degree n with r1 real roots, whose discriminant has roughly so many digits.
\\ Many real roots are rare at such sizes, except among the eigenvalues of nearly symmetric matrices.
with_signature(n, r1, digits) =
{ my(f, size = 10^(digits / n / (n - 1)), r2 = (n - r1) / 2);
  until(polisirreducible(f) && polsturm(f) == r1 && abs(poldisc(f)) <= 10^20,
    my(M = matrix(n, n, i, j, if(j < i || j > i + 2, 0, round((size / 2 + 1) * (random(2.) - 1)))));
    f = charpoly(M + M~ * matdiagonal(vector(n, j, if(j > 2 * r2, 1, -1))) - matdiagonal(vector(n, j, random(2))));
    size = max(0, size * 0.99));
  f;
}

\\ A quadratic field of either sign. Many ramified primes make the group far from cyclic.
quadratic(digits, is_ramified) =
{ my(d = 1, top = 10^digits \ 4);
  while(is_ramified && d^4 < top^3, d = lcm(d, prime(1 + random(25))));
  d *= (1 + random(max(1, top \ d))) * (-1)^random(2);
  x^2 - d;
}

\\ Fields with subfields or automorphisms, whose lattices are skew and whose groups are often not cyclic.
special(digits) =
{ my(n = 3 + random(6), size = ceil(10^(digits / 8)));
  my(makers = [
    () -> x^n + signed(ceil(10^(digits / (n - 1)) / n)),
    () -> polcompositum(x^2 - 2 - 4 * signed(size), x^2 - 3 - 4 * signed(size))[1],
    () -> polcompositum(polcyclo([3, 4, 5, 8, 12][1 + random(5)]), x^2 - 2 - 4 * signed(size \ 2))[1],
    () -> subst(x^(2 + random(3)) + signed(size) * x + signed(size), x, x^2),
    () -> my(p = randomprime([2, 50 + ceil(10^min(4, digits / (n - 1)))], Mod(1, 2 * n))); polsubcyclo(p, n)
  ]);
  makers[1 + random(#makers)]();
}

\\ Another polynomial for the same field, which is not monic, or whose order is not maximal.
disguised(f) =
{ my(n = poldegree(f), size = if(n > 4, 1, 30));
  my(g = if(random(2),
    subst(f, x, (signed(999) * x + signed(999)) / (1 + random(99))),
    charpoly(Mod(Pol(vector(min(n, 3), i, signed(size))), f))));
  if(random(2), g = polrecip(g));
  if(poldegree(g) == n && polisirreducible(g), g / content(g), f);
}

cyclotomic_orders = [m | m <- [3..66], m % 4 != 2 && eulerphi(m) <= 22];

class_field(i) =
{ my(f, kind = i % 10);
  setrand(i);
  if(i % 50 == 0, return(polcyclo(cyclotomic_orders[1 + (i / 50 + 14) % #cyclotomic_orders])));
  until(poldegree(f) > 1 && polisirreducible(f) && abs(nfdisc(f)) <= 10^if(poldegree(f) == 2, 30, 20),
    my(n = 3 + random(6));
    f = if(kind < 3, quadratic(2 + random(29), kind == 2),
      if(kind < 5, special(4 + random(17)),
        with_signature(n, n - 2 * random(n \ 2 + 1), 2 * n + random(23 - 2 * n)))));
  if(random(3), f, disguised(f));
}

\\ The minimal polynomial of a root of f times its leading coefficient.
monic(f) = my(lead = pollead(f)); subst(f, x, x / lead) * lead^(poldegree(f) - 1);

\\ Whether `idealctl field` is right about f. A prime ideal is [p, gen], and a generator is a list of
\\ [prime ideal, exponent]. `labelled` lists prime ideals with their labels.
agrees(f, disc, r1, cyc, basis, generators, labelled) =
{ my(K = nfinit(monic(f)), in_K = e -> subst(e, x, x / pollead(f)));
  my(ideal = P -> idealhnf(K, P[1], in_K(P[2])), B = Mat([nfalgtobasis(K, in_K(e)) | e <- basis]));
  if([disc, r1] != [K.disc, K.r1] || denominator(B) != 1 || abs(matdet(B)) != 1, return(0));
  \\ For the largest quadratic fields bnfinit takes minutes. There quadclassunit stands in, and only the
  \\ labels of imaginary fields are checked, by reduction.
  if(poldegree(f) == 2 && abs(disc) > 10^19,
    my(power = (I, n) -> idealpow(K, I, n, 1), times = (I, J) -> idealmul(K, I, J, 1));
    my(g = [fold(times, [power(ideal(u[1]), u[2]) | u <- product]) | product <- generators]);
    my(is_right = u -> idealred(K, fold(times, concat([ideal(u[1])], [power(g[i], cyc[i] - u[2][i]) | i <- [1..#cyc]])))[1, 1] == 1);
    return(cyc == quadclassunit(disc).cyc && (disc > 0 || #select(is_right, labelled) == #labelled)));
  K = bnfinit(K);
  if(cyc != K.cyc, return(0));
  if(!#cyc, return(1));
  my(class = P -> bnfisprincipal(K, ideal(P), 0), is_zero = v -> vector(#cyc, i, v[i] % cyc[i]) == 0);
  my(G = Mat([vecsum([u[2] * class(u[1]) | u <- product]) | product <- generators]));
  mathnfmodid(G, cyc) == 1 && #[i | i <- [1..#cyc], is_zero(cyc[i] * G[, i])] == #cyc
    && #[u | u <- labelled, is_zero(G * u[2]~ - class(u[1]))] == #labelled;
}
