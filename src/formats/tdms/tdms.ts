// NI's TDMS. A channel is named GROUP/CHANNEL, is timed by its waveform properties, and comes scaled.
import { listNames, StrainflowError } from '../../core/errors.js';
import { unixToGps } from '../../core/time/gps.js';
import { Ratio } from '../../core/time/ratio.js';
import { firstWhere } from '../../dsp/arrays.js';
import type { ChannelInfo, Content, Format, OpenOptions } from '../format.js';
import { type ByteFile, startsWith } from '../support/bytes.js';
import { binaryOpener, readRange } from '../support/content.js';
import { readColumn } from '../support/recordings/columns.js';
import { NotSeriesError, skipNonSeries } from '../support/recordings/no-series.js';
import { isPlausible, rateOfStep } from '../support/recordings/stamps.js';
import { type Property, readSegments, type Stretch, SIGNATURE, type TdmsObject } from './segments.js';

const UNIX_IN_1904 = Date.UTC(1904, 0, 1) / 1000;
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

function timing(where: string, { properties, stretches }: Channel, options: OpenOptions): ChannelInfo {
  const [step, stamp, delay] = ['wf_increment', 'wf_start_time', 'wf_start_offset'].map((key) => properties.get(key));
  const rate = typeof step === 'number' && isPlausible(step) ? rateOfStep(step) : options.rate;
  if (!rate) throw new NotSeriesError(`${where} has no sample rate (wf_increment). Give one with 'rate'.`);
  // A waveform with relative times has its stamp at zero.
  const isDated = stamp instanceof Ratio && Ratio.ZERO.isBelow(stamp) && stamp.isBelow(2 ** 33);
  const zero = isDated ? unixToGps(stamp.plus(UNIX_IN_1904)) : (options.epoch ?? Ratio.ZERO);
  const start = zero.plus(typeof delay === 'number' && isPlausible(Math.abs(delay)) ? delay : 0);
  const unit = String(properties.get('unit_string') ?? '');
  return { rate, unit, start, end: start.plus(Ratio.of(stretches[stretches.length - 1].to).over(rate)) };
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
    throw new StrainflowError(`${file.path} has no channel of real numbers. Check that it is the right file.`);
  }
  const prepare = (name: string): [Channel, ChannelInfo, number[][]] => {
    const channel = channels.get(name) as Channel;
    const where = `${name} in ${file.path}`;
    return [channel, timing(where, channel, options), polynomials(where, channel.scales)];
  };
  const content: Content = {
    channels: [...channels.keys()],
    details: others.length > 0 ? { 'without numbers': listNames(others) } : undefined,
    describe: (name) => prepare(name)[1],
    read(name, span) {
      const [{ stretches }, info, chain] = prepare(name);
      return readRange(info, span, (from, to) =>
        chain.reduce(applyPolynomial, readStretches(file, stretches, from, to)),
      );
    },
  };
  return skipNonSeries(content, options);
}

export const tdms: Format = {
  name: 'tdms',
  title: 'TDMS',
  extensions: ['.tdms'],
  detect: (head) => startsWith(head, SIGNATURE),
  open: binaryOpener(tdmsContent),
};
