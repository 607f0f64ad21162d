// NI's TDMS. A channel is named GROUP/CHANNEL, is timed by its waveform properties, and comes scaled.
import { listNames, StrainflowError } from '../../core/errors.js';
import { Ratio } from '../../core/time/ratio.js';
import { firstWhere } from '../../dsp/arrays.js';
import type { Content, Format, OpenOptions } from '../format.js';
import { type ByteFile, startsWith } from '../support/bytes.js';
import { binaryOpener, steps } from '../support/content.js';
import { BlockIndex } from '../support/recordings/blocks.js';
import { readColumn } from '../support/recordings/columns.js';
import { NotSeriesError } from '../support/recordings/no-series.js';
import { type Property, readSegments, type Stretch, SIGNATURE, type TdmsObject } from './segments.js';
import { burstsOf } from './timing.js';

// Samples that are decoded at a time.
const BLOCK = 2 ** 16;

const CHANNEL_PATH = /^(\/'((?:[^']|'')*)')\/'((?:[^']|'')*)'$/;

type Properties = ReadonlyMap<string, Property>;

interface Channel extends TdmsObject {
  /** The first of its own properties, its group's and the file's that define scales. */
  readonly scales?: Properties;
}

/** The polynomials that turn stored values into measured ones, in the order in which they apply. */
function polynomials(where: string, scales: Properties | undefined): number[][] {
  const chain: number[][] = [];
  if (!scales || scales.get('NI_Scaling_Status') === 'scaled') return chain;
  // Scale 0 of DAQmx has no type, and an input past the last scale is the stored value.
  for (let at = Number(scales.get('NI_Number_Of_Scales') ?? 1) - 1; scales.has(`NI_Scale[${at}]_Scale_Type`);) {
    const type = String(scales.get(`NI_Scale[${at}]_Scale_Type`));
    const get = (key: string): number => Number(scales.get(`NI_Scale[${at}]_${type}_${key}`));
    const count = Math.min(get('Coefficients_Size') || 4, scales.size);
    const terms =
      type === 'Linear' ? ['Y_Intercept', 'Slope'] : Array.from({ length: count }, (_, n) => `Coefficients[${n}]`);
    chain.unshift(terms.map(get));
    if (!chain[0].every(Number.isFinite) || chain.length > scales.size) {
      throw new NotSeriesError(
        `${where} has a scale of the type '${type}' that strainflow cannot apply: it knows whole linear and polynomial ` +
          'ones. Log scaled values, or export them with npTDMS.',
      );
    }
    at = get('Input_Source');
  }
  return chain;
}

function applyPolynomial(values: Float64Array, terms: readonly number[]): Float64Array {
  return values.map((value) => terms.reduceRight((sum, term) => sum * value + term));
}

function readStretches(file: ByteFile, stretches: readonly Stretch[], from: number, to: number): Float64Array {
  const values = new Float64Array(to - from);
  for (let at = from, next = firstWhere(stretches.length, (index) => stretches[index].to > from); at < to;) {
    const stretch = stretches[next];
    const { bit } = stretch;
    const chunk = Math.floor((at - stretch.from) / stretch.count);
    const row = (at - stretch.from) % stretch.count;
    const count = Math.min(stretch.count - row, to - at);
    const part = readColumn(
      file,
      { ...stretch, position: stretch.position + chunk * stretch.chunkBytes },
      row,
      row + count,
    );
    values.set(bit === undefined ? part : part.map((value) => (value >> bit) & 1), at - from);
    if ((at += count) === stretch.to) next++;
  }
  return values;
}

function addChannel(index: BlockIndex, file: ByteFile, name: string, channel: Channel, options: OpenOptions): void {
  const bursts = burstsOf(name, channel, file.path, options);
  const chain = polynomials(`${name} in ${file.path}`, channel.scales);
  const unit = String(channel.properties.get('unit_string') ?? '');
  for (const { rate, ...burst } of bursts) {
    for (const [from, to] of steps(burst.from, burst.to, BLOCK)) {
      const start = burst.start.plus(Ratio.of(from - burst.from).over(rate));
      const decode = (): Float64Array =>
        chain.reduce(applyPolynomial, readStretches(file, channel.stretches, from, to));
      index.add(name, { start, rate, unit, length: to - from, decode });
    }
  }
}

function tdmsContent(file: ByteFile, options: OpenOptions): Content {
  const objects = readSegments(file, options);
  const channels = new Map<string, Channel>();
  const others: string[] = [];
  for (const [path, object] of objects) {
    const [, groupPath, group, own] = CHANNEL_PATH.exec(path) ?? [];
    if (own === undefined) continue;
    const name = `${group}/${own}`.replaceAll("''", "'");
    const scales = [object, objects.get(groupPath), objects.get('/')]
      .map((owner) => owner?.properties)
      .find((properties) => properties?.has('NI_Number_Of_Scales') || properties?.has('NI_Scale[0]_Scale_Type'));
    if (object.stretches.length > 0) channels.set(name, { ...object, scales });
    else others.push(name);
  }
  if (channels.size === 0) {
    throw new StrainflowError(`${file.path} holds no channel of real numbers. Check that it is the right file.`);
  }
  const index = new BlockIndex();
  for (const [name, channel] of channels) {
    try {
      addChannel(index, file, name, channel, options);
    } catch (error) {
      if (!(error instanceof NotSeriesError)) throw error;
      index.refuse(name, error);
    }
  }
  const details = others.length > 0 ? { 'without numbers': listNames(others) } : undefined;
  return { ...index.content(file.path, options), details };
}

export const tdms: Format = {
  name: 'tdms',
  title: 'TDMS',
  extensions: ['.tdms'],
  detect: (head) => startsWith(head, SIGNATURE),
  open: binaryOpener(tdmsContent),
};
