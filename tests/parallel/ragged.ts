// Files with mixed rates, whose channels start late, end early and have gaps of their own.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { TimeSeries, TimeSeriesDict, write } from '../../src/index.js';
import { noise } from '../support/numbers.js';
import { filesIn } from '../support/same.js';

export const START = 1_000_000_000;
export const DURATION = 48;

// Not in order of name, so that a merge which sorts by name shows. Each has its rate, and the spans that it lacks.
const CHANNELS: Record<string, [rate: number, ...holes: [number, number][]]> = {
  'X1:TARGET': [256, [20.5, 29]],
  'X1:WITNESS': [256, [20.5, 29]],
  'X1:LATE': [128, [0, 17.3]],
  'X1:EARLY': [512, [26.1, DURATION]],
  'X1:BROKEN': [128, [7.7, 9.2], [19, 33]],
  'X1:FLAT': [128, [16, 40]],
  'X1:SLOW': [4, [16, 40]],
};

/** Writes three files of 16 s to `folder`/data, and the spec beside them. */
export async function writeRagged(folder: string, spec: string) {
  const shared = noise(DURATION * 256, 'shared');
  const all = Object.entries(CHANNELS).map(([name, [rate, ...holes]]) => {
    const data = noise(DURATION * rate, name).map((value, at) =>
      name === 'X1:FLAT' ? 1 : value + (rate === 256 ? 2 * shared[at] : 0),
    );
    for (const [from, to] of holes) data.fill(NaN, Math.ceil(from * rate), Math.ceil(to * rate));
    return { name, rate, data };
  });
  for (let at = 0; at < DURATION; at += 16) {
    const parts = all
      .map(
        ({ name, rate, data }) =>
          new TimeSeries(data.slice(at * rate, (at + 16) * rate), { name, rate, start: START + at }),
      )
      .filter(({ data }) => data.some(Number.isFinite));
    await write(join(folder, 'data', `X-R-${START + at}-16.h5`), new TimeSeriesDict(parts));
  }
  writeFileSync(join(folder, 'spec.yaml'), spec);
}

/** Every file of a folder, to the byte. */
export const bytesIn = (folder: string) =>
  Object.fromEntries(
    filesIn(folder).map((name) => [name, readFileSync(join(folder, name), 'latin1').replaceAll(folder, '')]),
  );
