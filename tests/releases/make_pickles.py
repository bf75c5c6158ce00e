"""Writes what a release can pickle. Run it with that release installed: python make_pickles.py pickles-N.pickle.gz"""

import gzip
import pickle
import sys
from pathlib import Path

import pandas as pd

import coincide


def things():
    links = pd.DataFrame({"source": ["tea", "jam"], "target": ["jam", "rye"], "strength": [2.0, 1.0]})
    network = coincide.network(links, title="Breakfast")
    counts = pd.DataFrame([{"item_a": "tea", "item_b": "jam", "n_ab": 3, "n_a": 5, "n_b": 7, "n": 15}])
    try:
        coincide.from_counts(counts, 2).shuffled()
    except coincide.CoincideError as error:
        refusal = error
    made = {
        "affinity": coincide.affinity(3, 5, 7, 15),
        "network": network,
        "networks": coincide.Networks({"Monday": network, "Sunday": network}, mode="side"),
        "error": coincide.CoincideError("Wrong.", sql="SELECT 1"),
        "refusal": refusal,
        "warning": coincide.CoincideWarning("Doubtful."),
        "names": {name: getattr(coincide, name) for name in coincide.__all__},
        "figure class": type(network.plot()),  # a figure itself opens only in the matplotlib that made it
    }
    if hasattr(coincide, "Report"):
        made["report"] = coincide.Report("<p>Tea goes with jam.</p>", "One finding")
    return made


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(gzip.compress(pickle.dumps(things(), protocol=4), mtime=0))
