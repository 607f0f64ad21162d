// Processed channels that hold a spectrum in each frame.
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { tabulate, toFloat64 } from '../../dsp/arrays.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import type { OpenOptions } from '../format.js';
import { checkLimit, LIMITS } from '../support/limits.js';
import { NotSeriesError } from '../support/recordings/no-series.js';
import { isPlausible } from '../support/recordings/stamps.js';
import type { Contents, Entry } from './contents.js';
import { type Fields, FREQUENCY_SERIES, plainUnit, readChannel, TIME_SERIES } from './fields.js';
import type { FrameFile } from './structures.js';
import { decodeVector, isText, validityRuns, type Vector, whyUndecodable } from './vectors.js';

// As frameCPP, the Frame Library and LAL write it: `Hz`, `Frequency (Hz)`, `s^-1`.
const FREQUENCY_AXIS = /\bhz\b|hertz|freq|^s\^-1$|^1 ?\/ ?s$/i;

/** What describing such a channel as a time series throws. */
export class SpectrumError extends NotSeriesError {}

/** Many writers leave the kind of a processed channel unknown, so the axis decides. */
export function isSpectrum({ product }: Fields, vector: Vector): boolean {
  if (product === undefined || product === TIME_SERIES || product > FREQUENCY_SERIES) return false;
  if (vector.dimensions !== 1 || isText(vector)) return false;
  return FREQUENCY_AXIS.test(vector.axisUnit) || (product === FREQUENCY_SERIES && plainUnit(vector.axisUnit) === '');
}

function spectrumOf(file: FrameFile, name: string, fields: Fields, vector: Vector, epoch: Offset): FrequencySeries {
  const { step, length, complex } = vector;
  const first = fields.shift + vector.origin;
  const hasAxis = isPlausible(step) && Math.abs(first) < 2 ** 48 * step;
  const fault = hasAxis ? whyUndecodable(file, vector) : `its bins start at ${first} Hz, ${step} Hz apart`;
  if (fault) throw file.file.damaged(vector.structure.position, `${name} cannot be read, as ${fault}`);

  const data = toFloat64(decodeVector(file, vector));
  const width = complex ? 2 : 1;
  for (const { from, to, flag } of validityRuns(file, vector) ?? []) if (flag) data.fill(NaN, from * width, to * width);
  const frequencies = tabulate(length, (bin) => first + bin * step);
  return new FrequencySeries(data, { name, complex, unit: plainUnit(vector.unit), frequencies, epoch });
}

/** The first spectrum of a channel has its name. Those of later frames are `NAME@GPS`. */
export function* readSpectra(
  file: FrameFile,
  { frames, entries }: Contents,
  channels: Iterable<string>,
  { wants, warn }: OpenOptions,
): Generator<[string, FrequencySeries]> {
  const { path } = file.file;
  let values = 0;
  for (const channel of channels) {
    const entry = entries.get(channel) as Entry;
    let count = 0;
    let taken = 0;
    for (const frame of frames) {
      const position = entry.positionIn(frame.index);
      if (position === 0) continue;
      const { fields, vectors } = readChannel(file, entry, position);
      const vector = vectors.find((one) => one.length > 0 && isSpectrum(fields, one));
      if (!vector) continue;
      if (!(Math.abs(fields.timeOffset) < 2 ** 32))
        throw file.file.damaged(position, `${channel} starts ${fields.timeOffset} s into its frame`);
      const epoch = frame.start.plus(Ratio.of(BigInt(Math.round(fields.timeOffset * 1e9)), 10n ** 9n));
      const name = count++ === 0 ? channel : `${channel}@${epoch.toString()}`;
      if (name !== channel && wants?.(name) === false) continue;
      taken++;
      values += vector.length * (vector.complex ? 2 : 1);
      checkLimit(`${path} has spectra of`, values, LIMITS.array, 'Take fewer channels.');
      yield [name, spectrumOf(file, name, fields, vector, epoch)];
    }
    if (taken === 1 && count > 1)
      warn?.(
        `${channel} in ${path} has ${count} spectra, of which the first is read. Ask for '${channel}*' to have all.`,
      );
  }
}
