#!/usr/bin/env python3
"""Judge JSON Lines samples with PARI/GP (apt-get install pari-gp): valid, and uniform?

  idealctl sample --field F --max-norm N ... | check --field F --max-norm N
  idealctl sample --field F --q Q --max-degree n ... | check --field F --q Q --max-degree n --counts 1,3,9

F is a GP expression, N one too or like 1e18. --counts: ideals of each degree 0..n.
Small N (take 25 samples an ideal): every ideal must be equally frequent. N <= 10^7: the laws of the
norm and of prime divisors, exactly. N >= 10^15, degree <= 8, small discriminant: the same laws
asymptotically. --valid-only skips the statistics. Exits 1 on a fault or a |z| above 5.
"""
import argparse
import json
import math
import subprocess
import sys
from bisect import bisect_left
from collections import Counter
from fractions import Fraction
from itertools import accumulate, pairwise
from pathlib import Path

scores = {}


def fail(why):
    sys.exit(f"FAIL: {why}")


def gp(setup, queries):
    script = f'x;t;read("{Path(__file__).with_name("check.gp")}");{setup};\n'
    script += "".join(f"print({q})\n" for q in queries)
    run = subprocess.run(["gp", "-qf", "-s", "2G"], check=False, input=script, capture_output=True, text=True)
    answers = run.stdout.splitlines()
    if len(answers) != len(queries):
        fail(f"PARI could not read the samples: {run.stderr[:300]}")
    return answers


def chi_square(name, observed, expected):
    """Pool thin cells, then score as a normal deviate (Wilson-Hilferty)."""
    cells, o, e = [], 0, 0.0
    for seen, wanted in zip(observed, expected):
        o, e = o + seen, e + wanted
        if e >= 5:
            cells.append((o, e))
            o, e = 0, 0.0
    if len(cells) > 1:
        cells[-1] = (cells[-1][0] + o, cells[-1][1] + e)
        k, stat = len(cells) - 1, sum((o - e) ** 2 / e for o, e in cells)
        z = ((stat / k) ** (1 / 3) - 1 + 2 / (9 * k)) / math.sqrt(2 / (9 * k))
        scores[name] = z if k > 30 else max(z, 0.0)


def mean_test(name, values, mean):
    n = len(values)
    if mean * n >= 30:
        seen = sum(values) / n
        variance = max(sum((v - seen) ** 2 for v in values) / n, mean / 50)
        scores[name] = (seen - mean) / math.sqrt(variance / n)


def name_primes(rows, setup, call):
    keys = sorted({(f["p"], f["gen"], f["e"], f["f"]) for r in rows for f in r["factors"]})
    names = gp(setup, [call.format(*key) for key in keys])
    spelled = {}
    for key, name in zip(keys, names):
        if name.startswith("BAD"):
            fail(f"{key}: {name[4:]}")
        if spelled.setdefault((key[0], name), key) != key:
            fail(f"one prime ideal, two spellings: {key} and {spelled[key[0], name]}")
    for r in rows:
        if len({(f["p"], f["gen"]) for f in r["factors"]}) != len(r["factors"]):
            fail(f"a prime ideal is listed twice in {r}")
        if any(f["exp"] < 1 for f in r["factors"]):
            fail(f"exponent below 1 in {r}")


def tally(rows):
    return Counter(frozenset((f["p"], f["gen"], f["exp"]) for f in r["factors"]) for r in rows)


def every_ideal(rows, total):
    seen = tally(rows)
    if len(seen) > total:
        fail(f"{len(seen)} distinct ideals, but only {total} exist")
    if len(rows) >= 25 * total and len(seen) < total:
        fail(f"only {len(seen)} of {total} ideals appear")
    if total == 1:
        scores["the only ideal"] = 0.0
    if len(rows) >= 5 * total:
        counts = list(seen.values()) + [0] * (total - len(seen))
        chi_square(f"all {total} ideals", counts, [len(rows) / total] * total)


def conjugates(rows, setup):
    """Prime ideals of one norm above one p must be equally frequent, for small p and for large."""
    factors = [(f["p"], f["gen"]) for r in rows[:20000] for f in r["factors"]]
    keys = sorted(set(factors))
    ranks = dict(zip(keys, map(json.loads, gp(setup, [f"rank({p}, {gen})" for p, gen in keys]))))
    seen = Counter((int(p) > 2**20, *ranks[p, gen]) for p, gen in factors)
    for large, size in {key[:2] for key in seen}:
        counts = [seen[large, size, i + 1] for i in range(size)]
        chi_square(f"choice among {size} conjugates, {'large' if large else 'small'} p", counts, [sum(counts) / size] * size)


def divisor_test(divisors, low, high, mean):
    mean_test(f"primes in ({low:.3g}, {high:.3g}]", [sum(low < q <= high for q in d) for d in divisors], mean)


def exact_laws(rows, norms, divisors, setup, bound):
    counts, primes = map(json.loads, gp(setup, [f"coefficients({bound})", f"primenorms({bound})"]))
    below = [0, *accumulate(counts)]
    every_ideal(rows, below[bound])
    edges = sorted({bound * i // 64 for i in range(65)})
    bins = Counter(bisect_left(edges, n) for n in norms)
    expected = [len(rows) * (below[b] - below[a]) / below[bound] for a, b in pairwise(edges)]
    chi_square("norm", [bins[i] for i in range(1, len(edges))], expected)
    cuts = sorted({round(bound ** (i / 10)) for i in range(11)})
    for low, high in pairwise(cuts):
        divisor_test(divisors, low, high, sum(below[bound // q] for q in primes if low < q <= high) / below[bound])


def asymptotic_laws(norms, divisors, setup, bound):
    n = len(norms)
    bins = Counter((v - 1) * 64 // bound for v in norms)
    chi_square("norm", [bins[i] for i in range(64)], [n / 64] * 64)
    queries = ["primenorms(2^22)", "coefficients(1000)", "residue()", f"[li({bound}/m)/{bound} | m <- [1..1000]]"]
    primes, counts, residue, li = (json.loads(a.replace(" E", "E")) for a in gp(setup, queries))
    for low, high in [(1, 4), (4, 32), (32, 2**10), (2**10, 2**16), (2**16, 2**20), (2**20, 2**22)]:
        divisor_test(divisors, low, high, sum(1 / q for q in primes if low < q <= high))
    top = min(bound.bit_length() - 24, 1000)
    cuts = sorted({22 + (top - 22) * i // 6 for i in range(7)})
    for low, high in pairwise(cuts):
        divisor_test(divisors, 2**low, 2**high, math.log(high / low))
    cofactors = [v // max(d, default=1) for v, d in zip(norms, divisors)]
    for low, high in [(0, 1), (1, 10), (10, 100), (100, 1000)]:
        share = sum(counts[m] * li[m] for m in range(low, high)) / residue
        mean_test(f"cofactor of the largest prime in ({low}, {high}]", [low < c <= high for c in cofactors], share)


def number_field(rows, args):
    setup = f"setfield({args.field})"
    bound = int(Fraction(args.max_norm) if "e" in args.max_norm.lower() else gp(setup, [args.max_norm])[0])
    name_primes(rows, setup, "identify({}, {}, {}, {})")
    divisors = [[int(f["p"]) ** f["f"] for f in r["factors"]] for r in rows]
    norms = [math.prod(q ** f["exp"] for q, f in zip(d, r["factors"])) for d, r in zip(divisors, rows)]
    for norm, r in zip(norms, rows):
        if norm != int(r["norm"]) or norm > bound:
            fail(f"wrong or oversized norm in {r}")
    if args.valid_only:
        return
    conjugates(rows, setup)
    if bound <= 10**7:
        exact_laws(rows, norms, divisors, setup, bound)
    elif bound >= 10**15:
        if len(rows) - len(tally(rows)) > 2 + 100 * len(rows) ** 2 // bound:
            fail("samples repeat")
        asymptotic_laws(norms, divisors, setup, bound)


def function_field(rows, args):
    if not (args.max_degree or args.counts):
        fail("give --max-degree or --counts")
    if max(r["degree"] for r in rows) > int(args.max_degree or args.counts.count(",")):
        fail("a sample's degree is above the bound")
    if gp("", [f"isprime({args.q})"]) == ["1"]:
        name_primes(rows, f"F={args.field}", f"ffidentify({args.q}, F, " + "{}, {}, {}, {})")
        some = rows[:2000]
        products = ("*".join(["1"] + [f"({f['p']})^{f['f'] * f['exp']}" for f in r["factors"]]) for r in some)
        same = [f"Mod(1,{args.q})*{p}==({r['norm']})&&poldegree({r['norm']},t)=={r['degree']}" for p, r in zip(products, some)]
        if set(gp("", same)) != {"1"}:
            fail("a norm or degree is not that of its factors")
    if args.counts and not args.valid_only:
        counts = [int(c) for c in args.counts.split(",")]
        seen = Counter(r["degree"] for r in rows)
        if any(d >= len(counts) or not counts[d] for d in seen):
            fail("a sample has a degree that no ideal in range has")
        every_ideal(rows, sum(counts))
        chi_square("degree", [seen[d] for d in range(len(counts))], [len(rows) * c / sum(counts) for c in counts])


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for flag in ("--field", "--max-norm", "--q", "--max-degree", "--counts"):
        parser.add_argument(flag, required=flag == "--field")
    parser.add_argument("--valid-only", action="store_true")
    args = parser.parse_args()
    rows = [json.loads(line) for line in sys.stdin]
    if not rows:
        fail("no samples")
    if any(r["index"] != i for i, r in enumerate(rows, rows[0]["index"])):
        fail("indices are not consecutive")
    (function_field if args.q else number_field)(rows, args)
    if not scores and not args.valid_only:
        fail("no law applies at this size: take more samples, another bound, or --valid-only")
    name, z = max(scores.items(), key=lambda s: abs(s[1]), default=("none", 0.0))
    if abs(z) > 5:
        fail(f"not uniform: {name}, z = {z:.1f}")
    print(f"ok: {len(rows)} samples valid; {len(scores)} laws, worst z = {z:.1f} ({name})")


main()
