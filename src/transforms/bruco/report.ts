// A Bruco result's part of a report page.
import { listNames } from '../../core/errors.js';
import { rounded } from '../../core/text.js';
import { SegmentList } from '../../core/time/segments.js';
import type { Figure } from '../../series/figure.js';
import type { ReportBlock, TimesUsed } from '../../series/result.js';
import type { Gap } from '../../series/series.js';
import { strainRange } from '../range/gain.js';
import type { BrucoData } from './data.js';
import { channelsOfFigure } from './figures.js';
import { pageScan } from './page-data.js';
import { chanceOf, doubtsOf, outcomeOf, remarksOf } from './summary.js';
import { episodeTable, loudTable, shownTable } from './tables.js';
import { bandOf, ordered } from './words.js';

/** The span of the scan, and what of it is not in the averages. A result of the first release does not know. */
export function timesUsedBy({ target, start, end, spans, loudTimes }: BrucoData): TimesUsed | undefined {
  if (spans.length === 0) return undefined;
  const unused = new SegmentList([{ start, end }]).difference(spans);
  const because = (list: SegmentList, reason: string): Gap[] => list.segments.map((span) => ({ ...span, reason }));
  const leftOut = [
    ...because(unused.intersection(loudTimes), 'the target was loud, or constant'),
    ...because(unused.difference(loudTimes), 'in or beside a gap, or too short for an FFT'),
  ];
  return { name: `the scan of ${target.name}`, start, end, leftOut: leftOut.sort((a, b) => a.start.compare(b.start)) };
}

function answerOf(data: BrucoData, range: number | undefined): string {
  const [first] = ordered(data, range);
  if (!first) return outcomeOf(data);
  const gain = range && first.rangeGain > 0 ? `, and costs ${rounded(range * first.rangeGain, 2)} Mpc of range` : '';
  const which = data.findings.length === 1 ? '' : `The ${range ? 'costliest' : 'clearest'}: `;
  const share = `${rounded(100 * first.share, 2)}% of the noise ${first.kind === 'line' ? 'in the' : 'at'} ${bandOf(first)}`;
  return `${outcomeOf(data)} ${which}${first.channel} explains ${share}${gain}.`;
}

export function reportOf(data: BrucoData, [main, ...others]: readonly Figure[]): ReportBlock[] {
  const { target, channels, unsafe, findings, loudTimes, episodes } = data;
  const range = strainRange(target);
  const doubts = doubtsOf(data);
  const { leftOut } = channelsOfFigure(data);
  const about =
    `${chanceOf(data)} The bins are ${rounded(target.frequencies[1])} Hz apart.` +
    (range ? ` The SenseMon range is ${rounded(range)} Mpc.` : '');
  const remarks = remarksOf({ ...data, excluded: [] }).filter((remark) => !doubts.includes(remark));
  return [
    ...[answerOf(data, range), ...doubts].map((text) => ({ text })),
    { figure: main },
    ...(leftOut.length > 0
      ? [{ text: `The figure has no separate curve for ${listNames(leftOut, 6)}. The table has all.` }]
      : []),
    ...(findings.length > 0 ? [{ table: shownTable(data, range) }] : []),
    ...[...remarks, about].map((text) => ({ text })),
    ...(unsafe.length > 4 ? [{ text: `Also unsafe: ${listNames(unsafe.slice(4), 100)}.` }] : []),
    ...(channels.length > 0
      ? [{ heading: 'Any channel, and any bin' }, { widget: 'bruco', data: pageScan(data) }]
      : []),
    ...others.flatMap((figure) => [{ heading: 'Over time' }, { figure }]),
    ...(episodes.length > 0 ? [{ heading: 'Couplings over the whole run' }, { table: episodeTable(data) }] : []),
    ...(loudTimes.length > 0 ? [{ heading: 'Loud times and transients' }, { table: loudTable(data) }] : []),
  ];
}
