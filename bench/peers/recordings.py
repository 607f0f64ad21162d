"""Writes the benchmarks' files with other libraries than ours: `recordings.py frames|hdf5 FOLDER CHANNELS SECONDS RATE...`."""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

START = 1400000000
FRAME_SECONDS = 64


def noise(seed: int, count: int) -> NDArray[np.float32]:
    return np.random.default_rng(seed).standard_normal(count, dtype=np.float32)


def name_of(channel: int) -> str:
    return f"X1:C{channel:05}"


def frames(folder: Path, channels: int, seconds: int, rates: list[int]) -> None:
    """LALFrame compresses float32 with gzip. Channel 0 has the first rate, and the others take the rates in turn."""
    import lal
    import lalframe

    for start in range(START, START + seconds, FRAME_SECONDS):
        epoch = lal.LIGOTimeGPS(start)
        frame = lalframe.FrameNew(epoch, FRAME_SECONDS, "bench", 0, 0, 0)
        for channel in range(channels):
            rate = rates[channel % len(rates)]
            series = lal.CreateREAL4TimeSeries(
                name_of(channel), epoch, 0, 1 / rate, lal.DimensionlessUnit, rate * FRAME_SECONDS
            )
            series.data.data = noise(start * channels + channel, rate * FRAME_SECONDS)
            lalframe.FrameAddREAL4TimeSeriesProcData(frame, series)
        lalframe.FrameWrite(frame, str(folder / f"X-BENCH-{start}-{FRAME_SECONDS}.gwf"))


def hdf5(folder: Path, channels: int, seconds: int, rates: list[int]) -> None:
    """A dataset for each channel, with the attributes that GWpy gives it."""
    import h5py

    with h5py.File(folder / "channels.h5", "w") as file:
        for channel in range(channels):
            rate = rates[channel % len(rates)]
            name = name_of(channel)
            dataset = file.create_dataset(name, data=noise(channel, rate * seconds))
            dataset.attrs.update(x0=float(START), dx=1 / rate, xunit="s", unit="", name=name, channel=name)


if __name__ == "__main__":
    kind, target, *numbers = sys.argv[1:]
    count, duration, *all_rates = map(int, numbers)
    {"frames": frames, "hdf5": hdf5}[kind](Path(target), count, duration, all_rates)
