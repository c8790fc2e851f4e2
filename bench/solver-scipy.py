"""Jacobi-preconditioned conjugate gradients on the equations that `--export matrix-market` wrote to a folder."""

import csv
import json
import resource
import sys
import time

import numpy as np
from scipy.io import mmread
from scipy.sparse import coo_matrix

folder = sys.argv[1]
with open(f"{folder}/equations.csv", encoding="utf-8") as key:
    kept = np.array([row["dependent"] == "false" for row in csv.DictReader(key)])
lhs = mmread(f"{folder}/lhs.mtx").tocsr()[kept][:, kept]
rhs = coo_matrix(mmread(f"{folder}/rhs.mtx")).toarray().ravel()[kept]
loaded = time.perf_counter()

jacobi = 1 / lhs.diagonal()
solution = np.zeros_like(rhs)
residual = rhs.copy()
direction = jacobi * residual
norm = residual @ direction
target = 1e-18 * (rhs @ rhs)
iterations = 0
while residual @ residual >= target:
    product = lhs @ direction
    step = norm / (direction @ product)
    solution += step * direction
    residual -= step * product
    preconditioned = jacobi * residual
    last, norm = norm, residual @ preconditioned
    direction *= norm / last
    direction += preconditioned
    iterations += 1

print(
    json.dumps(
        {
            "marks": [["loop", time.perf_counter() - loaded]],
            "peakKb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss,
            "iterations": iterations,
        }
    )
)
