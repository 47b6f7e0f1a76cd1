"""Checks that pyarrow and csv read from run.parquet and run.csv what run.jsonl holds."""

import csv
import json
from pathlib import Path

import pyarrow.parquet

samples = [json.loads(line) for line in Path("run.jsonl").read_text().splitlines()]
manifest = json.loads(Path("run.jsonl.manifest.json").read_text())

parquet = pyarrow.parquet.ParquetFile("run.parquet")
assert parquet.read().to_pylist() == samples
assert json.loads(parquet.metadata.metadata[b"idealctl.spec"]) == manifest["spec"]
assert parquet.metadata.metadata[b"idealctl.seed"].decode() == manifest["seed"]

expected = []
for sample in samples:
    for factor in sample.pop("factors") or [{}]:
        renamed = {k.replace("element", "factor_element"): v for k, v in factor.items()}
        expected.append({k: str(v) for k, v in (sample | renamed).items()})
with Path("run.csv").open(newline="") as file:
    rows = [{k: v for k, v in row.items() if v != ""} for row in csv.DictReader(file)]
assert rows == expected
print(len(samples))
