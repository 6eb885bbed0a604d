"""Names and limits that ``--help`` needs, kept free of imports so that it answers at once."""

MODELS = (
    *("auto", "scf", "scf-basic", "mcf", "ts1", "ts2", "classical", "stsptw"),
    *("tsp-dfj", "tsp-mtz", "tsp-ts", "tsp-scf", "tsp-mcf"),
)
MOST_STOPS = 5000
