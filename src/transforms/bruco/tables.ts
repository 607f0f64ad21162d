// A Bruco result's tables.
import { listNames } from '../../core/errors.js';
import { describeSpan } from '../../core/time/segments.js';
import { Table } from '../../series/table.js';
import { strainRange } from '../range/gain.js';
import type { BrucoData } from './data.js';
import { ordered, presenceOf, timesOf, whyLoud } from './words.js';

export function findingsTable(data: BrucoData): Table {
  const range = strainRange(data.target);
  const found = ordered(data, range).map((finding) => ({
    ...finding,
    share: 100 * finding.share,
    range_gain: finding.rangeGain * (range ?? NaN),
    witnesses: finding.witnesses.join(' '),
    present: presenceOf(finding, data),
  }));
  const blank = { low: NaN, high: NaN, frequency: NaN, coherence: NaN, share: NaN, range_gain: NaN };
  const unsafe = data.unsafe.map((channel) => ({ ...blank, kind: 'unsafe', channel, witnesses: '', present: '' }));
  const transients = data.loudTimes.flatMap((time) => {
    const [first, ...others] = time.witnesses;
    if (!first) return [];
    const { low, high } = time;
    const witnesses = others.map(({ channel }) => channel).join(' ');
    return { ...blank, kind: 'transient', low, high, channel: first.channel, witnesses, present: describeSpan(time) };
  });
  const gone = data.episodes
    .filter(({ isCurrent }) => !isCurrent)
    .map((episode) => ({ ...blank, ...episode, kind: 'gone', witnesses: '', present: timesOf(episode) }));
  return Table.fromRows(
    {
      kind: '',
      low: 'Hz',
      high: 'Hz',
      frequency: 'Hz',
      channel: '',
      coherence: '',
      share: '%',
      range_gain: 'Mpc',
      witnesses: '',
      present: '',
    },
    [...found, ...transients, ...gone, ...unsafe],
  );
}

/** The findings as people read them. */
export function shownTable(data: BrucoData, range: number | undefined): Table {
  const rows = ordered(data, range).map((finding) => ({
    Channel: finding.channel,
    Peak: finding.frequency,
    'Range gained': finding.rangeGain * (range ?? NaN),
    From: finding.low,
    To: finding.high,
    Kind: finding.kind,
    Coherence: finding.coherence,
    'Share of noise': 100 * finding.share,
    Present: presenceOf(finding, data),
    'Also seen by': listNames(finding.witnesses, 4).replace(/^none$/, ''),
  }));
  const band = { Kind: '', From: 'Hz', To: 'Hz', Peak: 'Hz' };
  const cost = { 'Range gained': 'Mpc', 'Share of noise': '%', Coherence: '' };
  const { columns } = Table.fromRows({ Channel: '', ...band, ...cost, Present: '', 'Also seen by': '' }, rows);
  return new Table(columns.filter(({ unit }) => range ?? unit !== 'Mpc'));
}

/** The times left out, with the channels that were disturbed in each. */
export function loudTable({ loudTimes }: BrucoData): Table {
  const rows = loudTimes.map((time) => ({
    Start: time.start.toNumber(),
    Duration: time.end.minus(time.start).toNumber(),
    Why: whyLoud(time),
    'Shared with': listNames(
      time.witnesses.map(({ channel }) => channel),
      6,
    ).replace(/^none$/, ''),
  }));
  return Table.fromRows({ Start: 's', Duration: 's', Why: '', 'Shared with': '' }, rows);
}

/** The couplings of a whole sliding run. */
export function episodeTable({ episodes }: BrucoData): Table {
  const rows = episodes.map((episode) => ({
    Channel: episode.channel,
    From: episode.low,
    To: episode.high,
    'Largest coherence': episode.coherence,
    Present: timesOf(episode),
  }));
  return Table.fromRows({ Channel: '', From: 'Hz', To: 'Hz', 'Largest coherence': '', Present: '' }, rows);
}
