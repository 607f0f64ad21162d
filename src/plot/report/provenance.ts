// The section of a report that says what made it.
import type { ElementOrigin } from '../../core/run/origin.js';
import { NO_GAPS, withGap } from '../../core/stream/gap-list.js';
import { rounded } from '../../core/text.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { type Coverage, coverageOf, type Provenance, specText, type Times } from '../../series/provenance.js';
import { Series } from '../../series/series.js';
import { Table } from '../../series/table.js';
import type { Style } from '../options.js';
import { type Content, markup } from './html.js';
import type { Reported } from './records.js';
import { tableOf } from './tables.js';

/** The times of a value in a page about `span`. `gaps` are those of series that have been reduced for drawing. */
export function reportedCoverage(record: Reported, span: Segment | undefined, gaps: Style['gaps']): Coverage[] {
  const { kind, channel, value } = record;
  // The span of a table's record is that of its last rows.
  if (value instanceof Table) return coverageOf({ kind, channel, value, start: span?.start, end: span?.end });
  if (!(value instanceof Series)) return coverageOf(record);
  const { name, quantity, start } = value;
  const end = Ratio.min(value.end, span?.end ?? value.end);
  const own = (gaps?.get(name) ?? value.gaps).reduce(withGap, NO_GAPS);
  return [{ name: quantity ? `${name} (${quantity})` : name, start, end, gaps: own }];
}

const gps = (time: string): number => Ratio.from(time).toNumber();

function timesPart(times: readonly Times[], unlistedChannels = 0): Content {
  if (times.length === 0) return [];
  const spans = times.map(({ of, start, end, secondsUsed = NaN, secondsLeftOut = NaN }) => ({
    Of: of,
    'From GPS': gps(start),
    'To GPS': gps(end),
    Used: secondsUsed,
    'Left out': secondsLeftOut,
  }));
  const gaps = times.flatMap(({ of, leftOut }) =>
    leftOut.map(({ start, end, reason }) => ({
      Of: of,
      'From GPS': gps(start),
      'To GPS': gps(end),
      Length: Ratio.from(end).minus(start).toNumber(),
      Reason: reason,
    })),
  );
  const notes = [
    times.some(({ secondsUsed }) => secondsUsed === undefined) &&
      'Where the seconds are blank, the gaps were not noted.',
    ...times.map(
      ({ of, secondsUnlisted }) =>
        secondsUnlisted && `Later gaps of ${of}, ${rounded(secondsUnlisted, 6)} s in all, are not listed.`,
    ),
    unlistedChannels > 0 && `${unlistedChannels} more channels have other times.`,
  ].filter(Boolean);
  const shared = { Of: '', 'From GPS': '', 'To GPS': '' };
  return [
    markup`<h3>Times used</h3>${tableOf(Table.fromRows({ ...shared, Used: 's', 'Left out': 's' }, spans), 'Times used')}`,
    gaps.length > 0 &&
      markup`<h3>Times left out</h3>${tableOf(Table.fromRows({ ...shared, Length: 's', Reason: '' }, gaps), 'Times left out')}`,
    notes.length > 0 && markup`<p class="note">${notes.join(' ')}</p>`,
  ];
}

function inputsPart(elements: readonly ElementOrigin[]): Content {
  const rows = elements.flatMap(({ name: Element, files }) =>
    (files?.listed ?? []).map(({ name, bytes = NaN }) => ({ File: name, Bytes: bytes, Element })),
  );
  if (rows.length === 0) return [];
  const cuts = elements.map(
    ({ name, files }) =>
      files &&
      files.count > files.listed.length &&
      markup`<p class="note">${name} has ${files.count} files, of which the first and the last are listed.</p>`,
  );
  return markup`<h3>Inputs</h3>${tableOf(Table.fromRows({ File: '', Bytes: '', Element: '' }, rows), 'Inputs')}${cuts}`;
}

function specPart(elements: readonly ElementOrigin[]): Content {
  const lines = elements
    .map(specText)
    .map(
      ({ given, defaults }) => markup`<li>${given}${defaults && markup` <span># defaults: ${defaults}</span>`}</li>\n`,
    );
  return lines.length > 0 && markup`<h3>Spec</h3><ul class="spec">${lines}</ul>`;
}

export function provenanceSection({ version, elements, times, unlistedChannels }: Provenance): Content[] {
  return [
    markup`<p>Made by strainflow ${version}.</p>`,
    inputsPart(elements),
    timesPart(times, unlistedChannels),
    specPart(elements),
  ];
}
