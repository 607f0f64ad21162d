// What the lines above the rows say of rate and start: GWOSC's comments, an oscilloscope's header, a logger's notes.
import { parseHertz, parseSeconds } from '../../core/element/options.js';
import { Ratio } from '../../core/time/ratio.js';
import { simplestRate } from '../support/tables/grid.js';
import type { Sheet } from '../support/tables/store.js';
import { plainNumber } from './cells.js';
import type { Dialect } from './dialect.js';

const NUMBER = String.raw`([+-]?\d+(?:[.,]\d+)?(?:e[+-]?\d{1,2})?)`;
const labelled = (label: string, unit: string): RegExp =>
  new RegExp(
    String.raw`(?:^|[#%\t]|//)\s*(?:${label})\s*(?:[[(](${unit})[\])])?\s*[:=;,\t ]\s*${NUMBER}\s*(${unit})?\s*(?:$|[\t,;])`,
    'im',
  );

const RATE = labelled(String.raw`sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|rate|fs`, '[km]?hz');
const STEP = labelled(String.raw`sampl(?:e|ing)[ _]?(?:interval|period)|delta[ _]?[tx]|dt`, '[mun]?s|min');
const START = /starting GPS (\d+(?:\.\d+)?)|(?:gps[ _]?start|start[ _]?gps|\bt0)\s*[:=\t ]\s*(\d+(?:\.\d+)?)/i;

function amountIn(text: string, pattern: RegExp, parse: (text: string) => Ratio): Ratio | undefined {
  const [, before, digits, after] = pattern.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const amount = parse(`${digits.replace(',', '.')} ${(after ?? before ?? '').replace(/hz/i, 'Hz')}`);
  return amount.numerator > 0n ? amount : undefined;
}

/** Rigol puts `Start` and `Increment` among the headings, with their values among the units. */
function rigolValue({ preamble, mark }: Dialect, label: string): Ratio | undefined {
  const [names, units] = preamble.filter(({ length }) => length > 0).slice(-2);
  const text = plainNumber(units?.[names.findIndex((name) => name.toLowerCase() === label)] ?? '', mark);
  return text === undefined ? undefined : Ratio.parse(text);
}

/** With the channel's name, if the file is GWOSC's. */
export function statedIn(dialect: Dialect): Sheet['stated'] & { channel?: string } {
  const text = dialect.preamble.map((cells) => cells.join('\t').slice(0, 1000)).join('\n');
  const [, perSecond] = /([1-9]\d*) samples per second/i.exec(text) ?? [];
  const step = rigolValue(dialect, 'increment') ?? amountIn(text, STEP, parseSeconds);
  const stepped = step && step.numerator > 0n ? simplestRate(step.toNumber(), 1e-6) : undefined;
  const rate = perSecond ? Ratio.parse(perSecond) : (amountIn(text, RATE, parseHertz) ?? stepped);
  const [, gwosc, start = gwosc] = START.exec(text) ?? [];
  const [, duration] = /starting GPS \S+ duration (\d+)/.exec(text) ?? [];
  const [, detector] = /wave strain for .*?\b([A-Z]\d)\b/.exec(text) ?? [];
  return {
    rate,
    start: start === undefined ? rigolValue(dialect, 'start') : Ratio.parse(start),
    rows: duration && perSecond ? Number(duration) * Number(perSecond) : undefined,
    channel: detector && `${detector}:STRAIN`,
  };
}
