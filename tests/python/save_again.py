"""Saves run.jsonl, run.csv and run.parquet again with pandas, and prints the new names."""

from functools import partial

import pandas as pd

frames = {
    "json": pd.read_json("run.jsonl", lines=True),
    "csv": pd.read_csv("run.csv"),
    "parquet": pd.read_parquet("run.parquet"),
}
for source, frame in frames.items():
    writers = {
        "csv": frame.to_csv,
        "tsv": partial(frame.to_csv, sep=";", decimal=",", na_rep="NA", index=False),
        "jsonl.gz": partial(frame.to_json, orient="records", lines=True),
        "indented.json": partial(frame.to_json, orient="records", indent=2),
    }
    for orient in ["records", "columns", "index", "split"]:
        writers[f"{orient}.json"] = partial(frame.to_json, orient=orient)
    for codec in ["snappy", "gzip", "lz4"]:
        writers[f"{codec}.parquet"] = partial(frame.to_parquet, compression=codec)
    for ending, write in writers.items():
        write(f"{source}.{ending}")
        print(f"{source}.{ending}")
