// A Bruco result's part of a report page.
import { listNames } from '../../core/errors.js';
import { rounded } from '../../core/text.js';
import type { Figure } from '../../series/figure.js';
import type { ReportBlock } from '../../series/result.js';
import { Table } from '../../series/table.js';
import { prettyUnit } from '../../series/unit-text.js';
import { raiseUnit } from '../../series/units.js';
import { strainRange } from '../range/gain.js';
import { peaksOf } from './curves.js';
import type { BrucoData } from './data.js';
import { remarksOf, verdict } from './summary.js';
import { episodeTable, loudTable, shownTable } from './tables.js';

// The most significant points outside the top N that the interactive view is given.
const MAX_POINTS = 50_000;

/** Each channel's peak, and then as many of its significant bins as fit: channel, bin and coherence, side by side. */
function outrankedPoints(data: BrucoData): number[] {
  const { channels, target, top, thresholds, curves } = data;
  const isInTop = (index: number, bin: number): boolean =>
    top.channel.subarray(bin * top.topN, (bin + 1) * top.topN).includes(index);
  const peaks = peaksOf(data, channels.length, 1, target.length);
  const points = peaks.flatMap(({ value, bin }, index) =>
    value > 0 && !isInTop(index, bin) ? [[index, bin, value]] : [],
  );
  for (const [index, row] of curves?.step === 1 ? curves.rows.entries() : []) {
    for (let bin = 1; peaks[index].value > thresholds[index] && bin < row.length && points.length < MAX_POINTS; bin++) {
      if (row[bin] > thresholds[index] && bin !== peaks[index].bin && !isInTop(index, bin))
        points.push([index, bin, row[bin]]);
    }
  }
  return points.flatMap(([index, bin, value]) => [index, bin, Number(value.toPrecision(3))]);
}

/** What the interactive view needs, in few digits. Its size grows with the bins, and hardly with the channels. */
function widgetData(data: BrucoData): object {
  const { target, top, channels, unsafe, threshold, multipleCoherence, findings } = data;
  const short = (value: number): number => Number(value.toPrecision(3));
  return {
    target: target.name,
    unit: prettyUnit(raiseUnit(target.unit, 0.5)),
    channels,
    unsafe,
    threshold,
    topN: top.topN,
    frequencies: target.frequencies,
    asd: target.data.map((power) => short(Math.sqrt(power))),
    total: multipleCoherence.map(short),
    coherence: top.coherence.map(short),
    channel: top.channel,
    thresholds: data.thresholds.map(short),
    outranked: outrankedPoints(data),
    findings: findings.map(({ channel, witnesses, low, high }) => ({ channels: [channel, ...witnesses], low, high })),
  };
}

export function reportOf(data: BrucoData, figures: readonly Figure[]): ReportBlock[] {
  const { target, skipped, unsafe, findings, loudTimes, episodes, excluded } = data;
  const range = strainRange(target);
  const about =
    `The bins are ${rounded(target.frequencies[1])} Hz apart.` +
    (range ? ` The SenseMon range is ${rounded(range)} Mpc.` : '');
  const left = Table.fromRows(
    { channel: '', reason: '' },
    [...skipped, ...excluded.map((name) => [name, 'excluded by an option'])].map(([channel, reason]) => ({
      channel,
      reason,
    })),
  );
  return [
    { text: `${verdict(data)} ${about}` },
    ...(findings.length > 0 ? [{ table: shownTable(data, range) }] : []),
    ...remarksOf({ ...data, excluded: [] }).map((text) => ({ text })),
    ...(unsafe.length > 4 ? [{ text: `Unsafe, and in no finding or total: ${listNames(unsafe, 100)}.` }] : []),
    ...(episodes.length > 0 ? [{ heading: 'Couplings over the whole run' }, { table: episodeTable(data) }] : []),
    ...(loudTimes.length > 0 ? [{ heading: 'Times left out, and transients' }, { table: loudTable(data) }] : []),
    ...figures.map((figure) => ({ figure })),
    { heading: 'Explore' },
    { widget: 'bruco', data: widgetData(data) },
    ...(left.length > 0 ? [{ heading: 'Channels left out' }, { table: left }] : []),
  ];
}
