"""The toolkit's operations, as SciPy and NumPy do them. The data is two series end to end, or one of complex pairs."""

from collections.abc import Callable

import numpy as np
import scipy
from numpy.typing import NDArray

Array = NDArray[np.float64]

RATE = 4096
LENGTH = 256 * RATE
WINDOW = 1025

_inputs: dict[str, NDArray] = {}


def prepared(name: str, make: Callable[[], NDArray]) -> NDArray:
    """An input that is made in the first round, which is not timed."""
    if name not in _inputs:
        _inputs[name] = make()
    return _inputs[name]


def add(data: Array) -> Array:
    return data[:LENGTH] + data[LENGTH:]


def scale(data: Array) -> Array:
    return data[:LENGTH] * 2.5


def multiply_complex(data: Array) -> Array:
    return (data.view(complex) * data.view(complex)).view(float)


def square(data: Array) -> Array:
    return data[:LENGTH] ** 2


def magnitude(data: Array) -> Array:
    return np.abs(data.view(complex))


def angle(data: Array) -> Array:
    return np.angle(data.view(complex))


def interpolate(data: Array) -> Array:
    return np.interp(np.arange(256 * 3000) / 3000, np.arange(LENGTH) / RATE, data[:LENGTH])


def fft(data: Array, length: int = LENGTH) -> Array:
    amplitudes = scipy.fft.rfft(data[:length], norm="forward")
    amplitudes[1:] *= 2
    return amplitudes.view(float)


def fft_uneven(data: Array) -> Array:
    return fft(data, 250 * RATE)


def ifft(data: Array) -> Array:
    bins = prepared("fft", lambda: fft(data)).view(complex).copy()
    bins[1:] *= 0.5
    return scipy.fft.irfft(bins, norm="forward")


def dct(data: Array) -> Array:
    return scipy.fft.dct(data[:LENGTH], norm="ortho")


def idct(data: Array) -> Array:
    return scipy.fft.idct(prepared("dct", lambda: dct(data)), norm="ortho")


def cepstrum(data: Array) -> Array:
    return scipy.fft.irfft(np.log(np.abs(scipy.fft.rfft(data[:LENGTH]))))


def stft(data: Array, length: int = RATE) -> Array:
    return scipy.signal.stft(data[:LENGTH], nperseg=length)[2].T[:-1].view(float)


def stft_short(data: Array) -> Array:
    return stft(data, 256)


def istft(data: Array) -> Array:
    return scipy.signal.istft(prepared("stft", lambda: stft(data)).view(complex).T)[1][: 255 * RATE]


def cwt(data: Array) -> Array:
    rows = np.empty((16 * RATE, 32), complex)
    for column, frequency in enumerate(np.geomspace(20, 500, 32) / RATE):
        cycles = np.arange(-int(7.5 / frequency), int(7.5 / frequency) + 1) * frequency
        wavelet = np.exp(2j * np.pi * cycles - cycles**2 / 1.5) * np.sqrt(frequency / (1.5 * np.pi))
        rows[:, column] = scipy.signal.oaconvolve(data[: 16 * RATE], wavelet, "same")
    return rows.view(float)


def hilbert(data: Array) -> Array:
    return scipy.signal.hilbert(data[:LENGTH]).view(float)


def envelope(data: Array) -> Array:
    return np.abs(scipy.signal.hilbert(data[:LENGTH]))


def frequency(data: Array) -> Array:
    return np.gradient(np.unwrap(np.angle(scipy.signal.hilbert(data[:LENGTH])))) * (RATE / (2 * np.pi))


def mix_down(data: Array) -> Array:
    return (data[:LENGTH] * np.exp(-2j * np.pi * 60 / RATE * np.arange(LENGTH))).view(float)


def heterodyne(data: Array) -> Array:
    return mix_down(data).view(complex).reshape(-1, RATE).mean(axis=1).view(float)


def detrend(data: Array) -> Array:
    return scipy.signal.detrend(data[:LENGTH], type="constant")


def detrend_linear(data: Array) -> Array:
    return scipy.signal.detrend(data[:LENGTH])


def taper(data: Array) -> Array:
    window = np.ones(LENGTH)
    window[:RATE], window[-RATE:] = np.split(scipy.signal.windows.hann(2 * RATE), 2)
    return data[:LENGTH] * window


def diff(data: Array) -> Array:
    return np.diff(data[:LENGTH])


def decimate(data: Array) -> Array:
    return scipy.signal.decimate(data[:LENGTH], 8)


def fir(data: Array) -> Array:
    return scipy.signal.filtfilt(data[:101], 1, data[:LENGTH])


def impute(data: Array) -> Array:
    places = prepared("places", lambda: np.arange(LENGTH) % (4 * RATE))
    values = prepared("holed", lambda: np.where((places >= 100) & (places < 500), np.nan, data[:LENGTH])).copy()
    missing = np.isnan(values)
    values[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), values[~missing])
    return values


def smooth(data: Array) -> Array:
    return scipy.ndimage.uniform_filter1d(np.abs(data[:LENGTH]), 65)[32:-32]


def find_peaks(data: Array) -> Array:
    return scipy.signal.find_peaks(data[:LENGTH], prominence=4, width=0)[1]["widths"]


def correlate(data: Array) -> Array:
    return scipy.signal.correlate(data[LENGTH:], data[:LENGTH])[LENGTH - 1 - RATE : LENGTH + RATE]


def percentile(data: Array) -> Array:
    return np.percentile(data[:LENGTH].reshape(-1, RATE), 90, axis=0)


def whole_windows(values: Array) -> Array:
    return values[WINDOW // 2 : -(WINDOW // 2)]


def rolling_mean(data: Array) -> Array:
    return whole_windows(scipy.ndimage.uniform_filter1d(data[:LENGTH], WINDOW))


def rolling_std(data: Array) -> Array:
    return np.sqrt(rolling_mean(data[:LENGTH] ** 2) - rolling_mean(data) ** 2)


def rolling_max(data: Array) -> Array:
    return whole_windows(scipy.ndimage.maximum_filter1d(data[:LENGTH], WINDOW))


def rolling_median(data: Array) -> Array:
    return whole_windows(scipy.ndimage.median_filter(data[:LENGTH], WINDOW))


def statistics(data: Array) -> Array:
    return np.array([measure(data[:LENGTH]) for measure in (np.mean, np.median, np.min, np.max, np.std)])


def moments(data: Array) -> Array:
    found = scipy.stats.describe(data[:LENGTH])
    return np.array([*found.minmax, found.mean, found.skewness, found.kurtosis])


def histogram(data: Array) -> Array:
    return np.histogram(data[:LENGTH], 100, (-5, 5))[0]


def histogram_spanning(data: Array) -> Array:
    return np.histogram(data[:LENGTH], 100)[0]


def standardize(data: Array) -> Array:
    return scipy.stats.zscore(data[:LENGTH])


def pair(data: Array, length: int) -> tuple[Array, Array]:
    return data[:length], prepared("sum", lambda: add(data))[:length]


def pearson(data: Array) -> Array:
    return scipy.stats.pearsonr(*pair(data, LENGTH)).statistic


def spearman(data: Array) -> Array:
    return scipy.stats.spearmanr(*pair(data, 8 * RATE)).statistic


def kendall(data: Array) -> Array:
    return scipy.stats.kendalltau(*pair(data, 8 * RATE)).statistic


def gaussian(x: Array, amplitude: float, center: float, sigma: float) -> Array:
    return amplitude * np.exp(-((x - center) ** 2) / (2 * sigma**2))


def curve_fit(data: Array) -> Array:
    x = np.arange(16 * RATE) / RATE
    y = prepared("curve", lambda: gaussian(x, 5, 7, 2) + data[: len(x)])
    return scipy.optimize.curve_fit(gaussian, x, y, (4, 8, 3))[0]


def partial(data: Array) -> Array:
    precision = np.linalg.inv(np.corrcoef(data.reshape(32, -1)))
    scales = np.sqrt(np.diag(precision))
    return 2 * np.eye(32) - precision / np.outer(scales, scales)


def pca(data: Array) -> Array:
    rows = data.reshape(32, -1)
    axes = np.linalg.eigh(np.cov(rows)).eigenvectors.T[::-1]
    axes = axes * np.sign(axes[np.arange(32), np.abs(axes).argmax(axis=1)])[:, None]
    return (axes @ (rows - rows.mean(axis=1, keepdims=True)))[0]


def matrices(data: Array) -> NDArray[np.complex128]:
    return prepared("matrices", lambda: data.view(complex).reshape(16, -1).T.reshape(-1, 4, 4).copy())


def product(data: Array) -> Array:
    return (matrices(data) @ matrices(data)).view(float)[:, 0, 2:4]


def inverse(data: Array) -> Array:
    return np.linalg.inv(matrices(data)).view(float)[:, 0, 2:4]


def determinant(data: Array) -> Array:
    return np.linalg.det(matrices(data)).view(float)


def fft_space(data: Array) -> Array:
    field = prepared("field", lambda: data.reshape(256, -1).T.reshape(-1, 16, 16).copy())
    return scipy.fft.fftshift(scipy.fft.fft2(field), axes=(1, 2)).view(float)
