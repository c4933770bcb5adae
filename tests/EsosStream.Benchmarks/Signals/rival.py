"""Boosted trees on snapshots of a fleet's past.

Each line of the file is: the block in which the snapshot is scored (or -1), the first block that may learn from it,
its outcome, and its features. Prints a probability for each snapshot that is scored, in the order of the file.
"""

import sys

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

table = np.loadtxt(sys.argv[1], delimiter=",")
scored, known, outcome, features = table[:, 0], table[:, 1], table[:, 2], table[:, 3:]
forecast = np.zeros(len(table))
for block in np.unique(scored[scored >= 0]):
    past = known <= block
    trees = HistGradientBoostingClassifier(
        max_depth=3, learning_rate=0.06, max_iter=100, min_samples_leaf=40, l2_regularization=5,
        early_stopping=False, random_state=1,
    )
    trees.fit(features[past], outcome[past])
    forecast[scored == block] = trees.predict_proba(features[scored == block])[:, 1]

print("\n".join(str(chance) for chance in forecast[scored >= 0]))
