"""The survey's searches with GWpy and gwdetchar: survey.py FILE. It prints the seconds that each took, as JSON.

Each tool reads the file for itself, as they do at a site. They are told where the lines and the drifting band are. They
draw nothing, judge no chance, and leave out hveto's rounds, all of which is in their favour.
"""

import json
import sys
import time
import warnings
from collections.abc import Callable

import numpy as np
from gwdetchar import lasso, scattering
from gwpy.timeseries import TimeSeries, TimeSeriesDict
from sklearn.preprocessing import scale

TARGET = "X1:STRAIN"
# Seconds that are searched for triggers at a time, and the margin around them.
BLOCK, MARGIN = 120, 4

Channels = list[TimeSeries]


def coherence(target: TimeSeries, others: Channels) -> None:
    fast = [one for one in others if one.sample_rate.value >= 16]
    rates = {one.sample_rate.value for one in fast} - {target.sample_rate.value}
    slower = {rate: target.resample(rate) for rate in rates}
    for one in fast:
        slower.get(one.sample_rate.value, target).coherence(one, fftlength=2, overlap=1)


def triggers(target: TimeSeries, others: Channels, qrange: tuple[int, int] = (4, 64), mismatch: float = 0.2) -> None:
    for one in [target, *others]:
        if one.sample_rate.value < 64:
            continue
        start, end = one.span
        for first in np.arange(start, end, BLOCK):
            block = one.crop(max(first - MARGIN, start), min(first + BLOCK + MARGIN, end))
            if np.isfinite(block.value).all() and block.value.std() > 0:
                block.whiten(2, 1).q_gram(qrange=qrange, frange=(10, 2048), mismatch=mismatch, snrthresh=8)


def coarse(target: TimeSeries, others: Channels) -> None:
    """The same on the survey's tiles, which are fewer than GWpy's usual ones."""
    triggers(target, others, (4, 27), 0.35)


def sidebands(target: TimeSeries, others: Channels) -> None:
    slow = [one if one.sample_rate.value == 16 else one.resample(16) for one in others if one.sample_rate.value >= 16]
    for frequency in (50, 368):
        for part in target.demodulate(frequency, stride=1 / 16):
            for one in slow:
                part.coherence(one, fftlength=16, overlap=8)


def fitted(series: np.ndarray, others: Channels) -> None:
    trends = [np.nan_to_num(one.value).reshape(series.size, -1).mean(axis=1) for one in others]
    lasso.fit(scale(np.array([one for one in trends if one.std() > 0]).T), scale(series))


def lines(target: TimeSeries, others: Channels) -> None:
    fitted(target.spectrogram(4, fftlength=4).crop_frequencies(200, 220).value.argmax(axis=1).astype(float), others)


def trends(target: TimeSeries, others: Channels) -> None:
    fitted(target.bandpass(83, 130).rms(4).value, others)


def arches(target: TimeSeries, others: Channels) -> None:
    target.highpass(8).spectrogram2(0.5, overlap=0.375).ratio("median")
    for one in others:
        if 16 <= one.sample_rate.value <= 256 and np.isfinite(one.value).all():
            fringe = scattering.get_fringe_frequency(one, multiplier=1)
            for harmonic in range(1, 5):
                scattering.get_segments(fringe * harmonic, 15)


def seconds_of(tool: Callable[[TimeSeries, Channels], None], path: str) -> float:
    began = time.perf_counter()
    data = TimeSeriesDict.read(path)
    # Strain's power is too small for single precision.
    target = data.pop(TARGET).astype(float)
    tool(target, list(data.values()))
    return time.perf_counter() - began


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    tools: list[Callable[[TimeSeries, Channels], None]] = [coherence, triggers, coarse, sidebands, lines, arches, trends]
    print(json.dumps({tool.__name__: seconds_of(tool, sys.argv[1]) for tool in tools}))
