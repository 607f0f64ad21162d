// A recording in short files, in which each sample is its own time, so that any output can be checked alone.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { read, TimeSeries, write } from '../../src/index.js';

export const START = 1e9;
export const RATE = 4;

export const rawName = (second: number, duration: number) => `X-RAW-${START + second}-${duration}.h5`;

/** Writes the seconds `from` up to `to`, counted from `START`. */
export async function record(folder: string, from: number, to: number, duration = 5) {
  for (let second = from; second < to; second += duration) {
    const data = Array.from({ length: duration * RATE }, (_, at) => second + at / RATE);
    await write(
      join(folder, rawName(second, duration)),
      new TimeSeries(data, { name: 'A', rate: RATE, start: START + second }),
    );
  }
}

export const visible = (folder: string) =>
  readdirSync(folder)
    .filter((name) => !name.startsWith('.'))
    .sort();

/** The times of all samples in a folder's HDF5 files, in order and each once. It throws if one is not at its own time. */
export async function savedTimes(folder: string) {
  const times = new Set<number>();
  for (const name of visible(folder).filter((one) => one.endsWith('.h5'))) {
    const { data, start } = await read(join(folder, name), { as: TimeSeries });
    for (const [at, value] of data.entries()) {
      if (Number.isNaN(value)) continue;
      if (value !== start.toNumber() - START + at / RATE) throw new Error(`${name} has ${value} at ${at}.`);
      times.add(value);
    }
  }
  return [...times].sort((a, b) => a - b);
}

export const timesOf = (from: number, to: number) =>
  Array.from({ length: (to - from) * RATE }, (_, at) => from + at / RATE);
