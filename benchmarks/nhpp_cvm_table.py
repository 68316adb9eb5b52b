"""Simulate the table behind the Cramér-von Mises p-value, and write it into the package."""

from pathlib import Path

import numpy as np
from scipy.special import expit

TABLE = Path(__file__).parents[1] / "src" / "ramline" / "stats" / "nhpp" / "cvm_quantiles.csv"
SIZES = (2, 3, 4, 5, 6, 7, 8, 10, 13, 20, 40, 200)
P_VALUES = np.array([float(f"{p:.6g}") for p in expit(np.arange(9, -9.1, -0.5))])
BATCHES, BATCH = 1000, 2000


def statistics(size: int, random: np.random.Generator) -> np.ndarray:
    """Under any power law, beta ln(T / age) is exponential. Summing scaled spacings gives it sorted."""
    depths = (random.standard_exponential((BATCH, size)) / np.arange(size, 0, -1)).cumsum(axis=1)
    shares = np.exp(-depths * ((size - 1) / depths.sum(axis=1, keepdims=True)))
    return 1 / (12 * size) + ((shares - np.arange(size - 0.5, 0, -1) / size) ** 2).sum(axis=1)


def main() -> None:
    lines = [",".join(["failures", *(f"{p:g}" for p in P_VALUES)])]
    for size in SIZES:
        random = np.random.default_rng(size)
        sample = np.concatenate([statistics(size, random) for _ in range(BATCHES)])
        lines.append(",".join([str(size), *(f"{q:.7g}" for q in np.quantile(sample, 1 - P_VALUES))]))
    TABLE.write_text("\n".join(lines) + "\n")
    print(f"Wrote {TABLE.name}: {len(SIZES)} sizes, {BATCHES * BATCH:,} histories each.")


if __name__ == "__main__":
    main()
