"""Single readings that leap away from the rest, and rows in which the whole plant does."""

import numpy as np

from polytrain.studies.measured.monitoring.noise import FAR, leaps_of, row_precision
from polytrain.studies.measured.monitoring.series import Series

_EXPLAINED = 0.7  # share of a row's leap that one instrument must account for; assumed


def remove_spikes(series: Series) -> dict[str, list[int]]:
    """Take the spikes out of the residuals, and return the rows of each instrument's, by their index."""
    log, count = series.log, len(series.log.paths)
    scales = np.array([each.scale for each in series.suspects[:count]])
    raw, deviations = leaps_of(log.readings(log.running) / scales)
    leaping = (abs(deviations) > FAR) & (abs(raw) > 2)
    alone = leaping & ((abs(deviations) > FAR).sum(axis=1) == 1)[:, None]
    place_of = {index: place for place, index in enumerate(log.running)}
    leaps, precision = leaps_of(series.residuals)[0], row_precision(series.residuals)
    found, calm = dict[int, int](), set(series.rows.tolist())
    for row in np.flatnonzero(((leaps @ precision) * leaps).sum(axis=1) > FAR**2 + 2 * series.count):
        index, own = int(series.rows[row]), series.signatures[series.anchor_of[row], :, :count]
        square = np.maximum(((precision @ own) * own).sum(axis=0), 1e-12)
        sizes = leaps[row] @ precision @ own / square
        # An input is to blame only if its own reading has leapt that way.
        gains = (
            sizes**2
            * square
            * ((np.arange(count) < series.count) | (raw[place_of[index]] / (sizes + 1e-30) > 0.5))
        )
        best = int(gains.argmax())
        is_one = gains[best] > _EXPLAINED * (leaps[row] @ precision @ leaps[row] - series.count)
        if is_one and abs(sizes[best]) > 1.5 * series.suspects[best].band:
            found[index] = best
            series.residuals[row, best if best < series.count else slice(None)] = np.nan
        elif abs(leaps[row]).max() > 2:
            series.residuals[row] = np.nan
            calm.discard(index)
    for place, best in zip(*np.nonzero(alone), strict=True):
        if log.running[place] not in calm:
            found.setdefault(log.running[place], int(best))
    return {
        log.paths[best]: [index for index in log.running if found.get(index) == best]
        for best in sorted(set(found.values()))
    }
