"""A site that shares no code with `simulate`: its motions are sums of sinusoids, walks and filtered noise.

Usage: site.py PATH SEED [none]. It writes an HDF5 file, and prints each planted kind's witness as JSON.
"""

import json
import sys

import h5py
import numpy as np
from numpy.typing import NDArray
from scipy import interpolate, signal

Samples = NDArray[np.float64]

DURATION = 600
START = 1300000000
WAVELENGTH = 1.064

path, seed = sys.argv[1], int(sys.argv[2])
is_planted = len(sys.argv) < 4
rng = np.random.default_rng(seed)
RATE = int(rng.choice([1024, 2048]))
channels: dict[str, tuple[Samples, int, str]] = {}


def times(rate: int) -> Samples:
    return np.arange(DURATION * rate) / rate


def at_rate(slow: Samples, rate: int) -> Samples:
    """A motion that is known at 64 Hz."""
    return interpolate.CubicSpline(times(64), slow)(times(rate))


def unit(values: Samples) -> Samples:
    return (values - values.mean()) / values.std()


def band_noise(rate: int, low: float, high: float) -> Samples:
    sections = signal.butter(4, [low, high], 'band', fs=rate, output='sos')
    return unit(signal.sosfiltfilt(sections, rng.normal(size=(DURATION + 100) * rate))[50 * rate : -50 * rate])


def sinusoids(count: int, low: float, high: float) -> Samples:
    waves = [rng.uniform(0.4, 1) * np.sin(2 * np.pi * (f * times(64) + rng.uniform())) for f in rng.uniform(low, high, count)]
    return unit(np.sum(waves, axis=0))


def asd(frequency: Samples | float) -> Samples:
    f = np.maximum(frequency, 5)
    return 4e-24 * np.sqrt(1 + (40 / f) ** 8 + (f / 300) ** 2)


def coloured(shape: Samples) -> Samples:
    return np.fft.irfft(np.fft.rfft(rng.normal(size=DURATION * RATE)) * shape) * np.sqrt(RATE / 2)


def sensor(values: Samples, rate: int, noise: float, name: str = 'ct') -> str:
    channel = f'Z1:AUX-{rng.integers(1e6):06}'
    channels[channel] = (values + noise * rng.normal(size=values.size), rate, name)
    return channel


def burst(data: Samples, rate: int, time: float, frequency: float, size: float) -> None:
    t = np.arange(-rate // 4, rate // 4) / rate
    first = int(time * rate) - rate // 4
    data[first : first + t.size] += size * np.exp(-((t * frequency) ** 2)) * np.cos(2 * np.pi * frequency * t)


style = seed % 3


def drift() -> Samples:
    if style == 0:
        return sinusoids(3, 1 / 500, 1 / 90)
    walk = np.interp(times(64), times(1), np.cumsum(rng.normal(size=DURATION)))
    return unit(walk) if style == 1 else unit(sinusoids(1, 1 / 300, 1 / 100) + 0.3 * unit(walk))


def tilt() -> Samples:
    return band_noise(64, 0.3, 2) if style == 0 else sinusoids(style * 2 - 1, 0.2, 3)


def swing() -> Samples:
    if style == 0:
        return band_noise(64, 0.1, 0.25)
    if style == 1:
        return sinusoids(2, 0.1, 0.35)
    # One frequency, in a single rough spell.
    return sinusoids(1, 0.1, 0.3) * (0.2 + 1.3 * np.exp(-(((times(64) - rng.uniform(80, 520)) / 50) ** 2)))


t = times(RATE)
frequencies = np.fft.rfftfreq(t.size, 1 / RATE)
strain = coloured(asd(frequencies))
added = np.zeros_like(strain)
truth: dict[str, str] = {}
slow_rate = int(rng.choice([1, 16]))

low = rng.uniform(90, 130)
vibration = band_noise(RATE, low, low + rng.uniform(3, 25))
added += 2e-23 * vibration
truth['coherence'] = sensor(vibration, RATE, 0.5)

angle = tilt()
added += 3e-22 * (1 + 0.1 * at_rate(angle, RATE)) * np.sin(2 * np.pi * (60 * t + 0.3 * np.sin(t / 40)))
truth['sidebands'] = sensor(at_rate(angle, 256), 256, 0.3)

fan = drift()
pitch = rng.uniform(170, 400) + rng.choice([0.3, 2, 6]) * at_rate(fan, RATE)
added += rng.uniform(3, 10) * 1e-23 * np.sin(2 * np.pi * np.cumsum(pitch) / RATE)
truth['line'] = sensor(20 + at_rate(fan, slow_rate), slow_rate, 0.02)

optic = swing()
optic *= rng.uniform(35, 70) * WAVELENGTH / 2 / np.abs(np.gradient(optic, 1 / 64)).max()
phase = 4 * np.pi * at_rate(optic, RATE) / WAVELENGTH
added += 1.5e-22 * (np.sin(phase) + 0.1 * (style == 1) * np.sin(2 * phase))
truth['scattering'] = sensor(at_rate(optic, 16), 16, 0.01, 'um')

witness = rng.normal(size=DURATION * 512)
for time in rng.uniform(5, DURATION - 5, 25):
    size = rng.uniform(1, 5)
    burst(added, RATE, time, 150, 8e-22 * size)
    burst(witness, 512, time + 0.01, 70, 5 * size)
truth['glitches'] = sensor(witness, 512, 0)

heat = drift()
band = [frequencies > 20, (frequencies > 200) & (frequencies < 450), (frequencies > 20) & (frequencies < 50)][seed // 3 % 3]
added += coloured(asd(frequencies) * band) * np.exp(0.3 * at_rate(heat, RATE))
truth['trend'] = sensor(20 + at_rate(heat, slow_rate), slow_rate, 0.05)

for _ in range(4):
    sensor(band_noise(512, low, low + 15), 512, 0.5)
    sensor(at_rate(tilt(), 256), 256, 0.3)
    sensor(at_rate(swing(), 16), 16, 0.01, 'um')
    other = rng.normal(size=DURATION * 256)
    for time in rng.uniform(5, DURATION - 5, 40):
        burst(other, 256, time, 50, rng.uniform(5, 25))
    sensor(other, 256, 0)
    for _ in range(4):
        sensor(20 + at_rate(drift(), slow_rate), slow_rate, 0.02)

strain += added * is_planted
lost = rng.uniform(200, 400)
for values, rate, _ in [(strain, RATE, ''), *[one for one in channels.values() if one[1] > 16]]:
    junk = values[int(lost * rate) : int((lost + 40) * rate)]
    junk += 300 * values.std() * rng.normal(size=junk.size)
channels['Z1:STRAIN'] = (strain, RATE, 'strain')
channels['Z1:LOCK'] = (np.where((times(16) >= lost - 1) & (times(16) < lost + 41), 12.0, 600.0), 16, '')

with h5py.File(path, 'w') as file:
    for name, (values, rate, unit_name) in channels.items():
        file.create_dataset(name, data=values).attrs.update(x0=START, dx=1 / rate, name=name, unit=unit_name, xunit='s')
print(json.dumps(truth if is_planted else {}))
