"""Bruco scans. Row 0 is the target; the answer is the five largest coherences in each bin."""

import sys
from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Array = NDArray[np.float64]
Samples = NDArray[np.float32]


def top_five(coherences: Array) -> Array:
    return np.sort(np.partition(coherences, -5, axis=0)[-5:], axis=0)[::-1].T


def scan(rows: Iterable[Samples], channels: int, samples: int, rate: int) -> Array:
    """One batched rfft in float64 for each channel, into arrays that are used again, against the target's spectra."""
    length = 2 * rate
    window = np.hanning(length + 1)[:-1]
    widened = np.empty(samples)
    segments = sliding_window_view(widened, length)[::rate]
    tapered = np.empty(segments.shape)
    spectra = np.empty((len(tapered), rate + 1), dtype=complex)
    parts = spectra.view(float)

    def transform(row: Samples) -> Array:
        widened[:] = row
        np.subtract(segments, segments.mean(axis=1, keepdims=True), out=tapered)
        np.multiply(tapered, window, out=tapered)
        np.fft.rfft(tapered, out=spectra)
        squares = np.einsum("ij,ij->j", parts, parts)
        return squares[::2] + squares[1::2]

    rows = iter(rows)
    target_power = transform(next(rows))
    target = spectra.conj()
    coherences = np.empty((channels - 1, rate + 1))
    for index, row in enumerate(rows):
        power = transform(row)
        cross = np.multiply(spectra, target, out=spectra).sum(axis=0)
        coherences[index] = (cross.real**2 + cross.imag**2) / (power * target_power)
    return top_five(coherences)


def tuned(data: Samples, channels: int, rate: int) -> Array:
    return scan(data.reshape(channels, -1), channels, len(data) // channels, rate)


def tuned_from_file(path: str) -> Array:
    import h5py

    with h5py.File(path) as file:
        datasets = list(file.values())
        row = np.empty(datasets[0].shape, datasets[0].dtype)

        def read(dataset: h5py.Dataset) -> Samples:
            dataset.read_direct(row)
            return row

        return scan(map(read, datasets), len(datasets), len(row), round(1 / datasets[0].attrs["dx"]))


def scipy_loop(data: Samples, channels: int, rate: int) -> Array:
    from scipy import signal

    rows = data.reshape(channels, -1).astype(float)
    return top_five(np.array([signal.coherence(rows[0], row, rate, nperseg=2 * rate)[1] for row in rows[1:]]))


def gwpy_loop(data: Samples, channels: int, rate: int) -> Array:
    from gwpy.timeseries import TimeSeries

    target, *others = (TimeSeries(row.astype(float), sample_rate=rate) for row in data.reshape(channels, -1))
    return top_five(np.array([target.coherence(other, 2, 1).value for other in others]))


if __name__ == "__main__":
    np.ascontiguousarray(tuned_from_file(sys.argv[1])).tofile(sys.argv[2])
