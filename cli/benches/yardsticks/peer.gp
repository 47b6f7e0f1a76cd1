\\ Two PARI/GP yardsticks, in microseconds of CPU per sample. Run beside idealctl, one thread each.
\\   echo 'report(x^3 - 2, 10^18, 3)' | gp -q -s 500M peer.gp
\\ exact:  the best exact sampler that is a few lines of GP: Kalai's method on prime ideals.
\\ primes: not a sampler. Picks sizes by stick breaking, then only finds and splits one prime of
\\         each size. No rejection, no uniformity: what PARI pays for the output's primes alone.

exact(f, N) =
{ my(d = poldegree(f));
  while(1,
    my(n = 1, I = List());
    for(j = 1, d, my(s = N);
      while(n <= N && (s = 1 + random(s)) > 1,
        if(ispseudoprime(s), my(F = factormod(f, s)[, 1]);
          if(j <= #F, my(q = s^poldegree(F[j]));
            if(random(q - 1) < s - 1, n *= q; listput(~I, [s, F[j]]))))));
    if(n <= N && random(N) < n, return(I)));
}

primes_only(f, N) =
{ my(bits = logint(N, 2), I = List());
  while(bits > 20,
    my(b = 1 + random(bits), r = []);
    if(b > 20, until(#r, my(p = randomprime([2^(b - 1), 2^b])); r = polrootsmod(f, p)); listput(~I, r[1]));
    bits -= b);
  I;
}

cost(fn, f, N, seconds) =
{ my(t = getabstime(), n = 0);
  until(getabstime() - t > 1000 * seconds, fn(f, N); n++);
  1000. * (getabstime() - t) / n;
}

report(f, N, seconds) = printf("exact %.1f primes %.1f\n", cost(exact, f, N, seconds), cost(primes_only, f, N, seconds));

\\ `exact` over F_q[t], for prime q. The indices in (q^(k-1), q^k] cover at least half of the monic
\\ polynomials of degree k, so each slot has two chains.
exact_ff(Fq, n) =
{ my([F, q] = Fq, d = poldegree(F));
  while(1,
    my(m = 0, I = List());
    for(j = 1, 2 * d, my(s = q^n);
      while(m <= n && (s = 1 + random(s)) > 1,
        my(k = logint(s - 1, q) + 1, size = q^k - q^(k - 1), i = s - q^(k - 1) - 1 + (j % 2) * size);
        if(i < q^k, my(P = Mod(1, q) * Pol(digits(q^k + i, q), 't), slot = (j + 1) \ 2);
          if(polisirreducible(P), my(z = ffgen(P, 't), D = factor(subst(F, 't, z) * z^0)[, 1]);
            if(slot <= #D, my(f = poldegree(D[slot]));
              if(random(q^(k * f) - 1) < s - 1, m += k * f; listput(~I, [P, D[slot]])))))));
    if(m <= n && random(q^(n - m)) == 0, return(I)));
}

\\ For F_q[t] itself: a random monic polynomial, factored. `one` is the 1 of F_q.
factoring(one, n) = factor(x^n + Pol(vector(n, i, random(one))));

\\ `primes` over F_q[t], for prime q. In characteristic 2 it searches for irreducibles, and otherwise
\\ it takes the minimal polynomial of a random element. Each is PARI's faster way there.
curve(F, q, n) = [F, q, vector(n, k, ffgen(ffinit(q, k, 'u), 'u))];
primes_ff(C, n) =
{ my([F, q, fields] = C, I = List());
  while(n > 0,
    my(k = 1 + random(n), r = [], P, z);
    if(q^k > 2^16,
      until(#r,
        if(q == 2,
          until(polisirreducible(P), P = Mod(1, 2) * Pol(binary(2^k + random(2^k)), 't)); z = ffgen(P, 't),
          z = random(fields[k]));
        r = polrootsmod(subst(F, 't, z) * z^0));
      if(q > 2, P = minpoly(z, 't); if(poldegree(P) == k, r[1] = ffmap(ffinvmap([ffgen(P, 't), z]), r[1])));
      listput(~I, [P, r[1]]));
    n -= k);
  I;
}

\\ One prime ideal of degree 1 and norm in [N/2, N], as people draw it today. It is not uniform, unless
\\ the field is Galois. `f` is a polynomial, or the conductor of a cyclotomic field.
one_prime(f, N) =
{ my(r = [], p);
  if(type(f) == "t_INT", p = randomprime([N \ 2, N], Mod(1, f)); sqrtn(Mod(1, p), f, &r); return([p, r]));
  until(#r, p = randomprime([N \ 2, N]); r = polrootsmod(f, p));
  [p, r[1]];
}

\\ The prime ideals above p, from an order that is maximal only there.
decompose(f, p) = idealprimedec(nfinit([f, [p]]), p);

class_group(f, unused) = bnfinit(f);

\\ A field with so many prime ideals of degree 1 and 60 bits, and the class of one of them.
with_primes(f, count) =
{ my(K = bnfinit(f), step = max(2, poliscyclo(f)), primes = List());
  while(#primes < count,
    foreach(idealprimedec(K, randomprime([2^59, 2^60], Mod(1, step)), 1), P, listput(~primes, P)));
  [K, Vec(primes)];
}
class_of_prime(field, unused) = bnfisprincipal(field[1], field[2][1 + random(#field[2])], 0);
