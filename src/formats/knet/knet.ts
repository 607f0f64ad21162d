// NIED's K-NET and KiK-net text: 17 labelled lines, then counts.
import { SeriesBuffer } from '../../core/stream/buffer.js';
import { decodeText } from '../../core/text.js';
import type { Content, Format, OpenOptions } from '../format.js';
import { contentOf } from '../support/content.js';
import { scaled } from '../support/recordings/columns.js';
import { checkLength } from '../support/recordings/cut.js';
import { Lines } from '../support/recordings/lines.js';
import { nameOf } from '../support/recordings/seed-codes.js';
import { fromDate, isPlausible } from '../support/recordings/stamps.js';

const HEADER_LINES = 17;
const SAMPLE_WIDTH = 9;

/** Seconds by which the first sample comes before the record time. */
const TRIGGER_DELAY = 15;

/** KiK-net numbers its directions from 1: in the borehole, then at the surface. */
const DIRECTIONS = ['NS1', 'EW1', 'UD1', 'NS2', 'EW2', 'UD2'];

function open(path: string, options: OpenOptions): Content {
  const { calibrate } = options;
  const lines = new Lines(path);
  const field = (label: string, pattern: RegExp): string[] => {
    const line = lines.all.slice(0, HEADER_LINES).findIndex((text) => text.startsWith(label));
    const match = line < 0 ? null : pattern.exec(lines.all[line].slice(label.length).trim());
    if (!match) throw lines.damaged(Math.max(line, 0), `the header has no valid '${label}'`);
    return match.slice(1);
  };
  const [hertz] = field('Sampling Freq(Hz)', /^(\d+(?:\.\d+)?)\s*Hz$/).map(Number);
  const [duration] = field('Duration Time(s)', /^(\d+(?:\.\d+)?)$/).map(Number);
  const [gals, counts] = field('Scale Factor', /^(\d+(?:\.\d+)?)\(gal\)\/([1-9]\d*)$/).map(Number);
  const [station] = field('Station Code', /^(\w+)$/);
  const [direction] = field('Dir.', /^([\w-]+)$/);
  const trigger = fromDate(`${field('Record Time', /^(.+)$/)[0]} JST`);
  if (!trigger || !isPlausible(hertz)) throw lines.damaged(0, 'the record time or the sample rate is not valid');

  const values = lines.wholeNumbers(HEADER_LINES, SAMPLE_WIDTH, 1);
  const length = Math.max(Math.round(duration * hertz), 1);
  if (values.length > length) throw lines.damaged(Infinity, `it has more than the ${length} samples of its header`);
  checkLength(lines, Infinity, values.length, length, options);
  const data = scaled(values, calibrate ? { slope: gals / counts / 100 } : undefined);
  const name = nameOf(['BO', station, '', DIRECTIONS[Number(direction) - 1] ?? direction.replace('-', '')]);
  const offset = trigger.minus(TRIGGER_DELAY);
  const buffer = new SeriesBuffer({ offset, rate: hertz, unit: calibrate ? 'm / s2' : 'ct', data });
  const details = { earthquake: `${field('Origin Time', /^(.*)$/)[0]} JST, magnitude ${field('Mag.', /^(.*)$/)[0]}` };
  return { ...contentOf(new Map([[name, [buffer]]])), details };
}

export const knet: Format = {
  name: 'knet',
  title: 'K-NET',
  extensions: ['.knet'],
  detect: (head) => /^Origin Time[^]*\bScale Factor/.test(decodeText(head)),
  open,
};
