"""Whether rounds are executions. Any signal repeats itself somewhere, if it may be warped."""

import numpy as np

from physio_motif._runtime.types import FloatArray
from physio_motif.detection.finder.rounds import END, FIT, OPEN, SIZE, START, Rounds
from physio_motif.detection.finder.tracking import Track

CHANCE = 0.6  # evidence per round that noise reaches once it has been aligned
CHANCE_ON_A_LINE = 0.9  # and more where all movement is along one line: any two bumps then match
CHANCE_WHEN_SMALL = 0.45  # and more, up to this, below FIDGET_SIZE: people at rest sway and fidget
FIDGET_SIZE = 2.0  # m/s², or a range of about 30°
RHYTHM = 0.5  # evidence from keeping time: none once a period differs from the last by UNSTEADY
UNSTEADY = 0.2
MOST_DOUBT = 0.3  # that one poor round casts on its bout


def evidence_of(tracked: Track, rounds: Rounds, alike: FloatArray) -> FloatArray:
    """By how much each round is more like its neighbours and the cycle than chance would be."""
    unlike = (1 - np.minimum(alike, 0.97)) * (1 - np.minimum(rounds[:, FIT] ** 2, 0.97))
    spread = np.linalg.eigvalsh(tracked.strokes.directions.T @ tracked.strokes.directions)
    chance = CHANCE + CHANCE_ON_A_LINE * (spread[-1] / spread.sum()) ** 20
    chance = chance + CHANCE_WHEN_SMALL * np.clip(np.log(FIDGET_SIZE / rounds[:, SIZE]), 0, 1)
    periods = np.diff(rounds[:, START] + rounds[:, END]).clip(min=1)
    rhythm = np.clip(1 - np.abs(np.diff(np.log(periods))) / UNSTEADY, 0, 1)
    chance -= RHYTHM * np.concatenate([rhythm[:1], rhythm, rhythm[-1:]])
    return np.maximum(-np.log(unlike) / 2 - rounds[:, OPEN] - chance, -MOST_DOUBT)
