// What a run of today must leave out to be compared with one that the first release began.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Journal, type Pipeline, Ratio } from '../../src/index.js';

const KEEP = { outliers: 'keep' };

/** By case and element: the options with which a fresh run does what the release did. A resumed run takes them itself. */
const OPTIONS: Record<string, Record<string, object>> = {
  analytic: { filteredLockIn: { flat: false }, baseband: { flat: false } },
  bruco: { scan: KEEP, fine: KEEP, sliding: KEEP, exponential: KEEP },
  'plot-strides': { scan: KEEP },
  states: { scan: KEEP },
  transients: { gate: { edge: Ratio.ZERO }, triggers: { edge: Ratio.ZERO }, whiteTriggers: { edge: Ratio.ZERO } },
};

export function takeReleasedOptions(name: string, pipeline: Pipeline) {
  for (const node of pipeline.nodes) Object.assign(node.element.options, OPTIONS[name]?.[node.name]);
}

/** The warnings, by their keys in the journal, that a resumed run gives of those options. */
export const releasedWarnings = (name: string) =>
  Object.entries(OPTIONS[name] ?? {}).flatMap(([element, options]) =>
    Object.keys(options).map(
      (key) =>
        `${element}: The run goes on with the '${key}' that its checkpoint was made with, though the default has changed.`,
    ),
  );

/** A text without the figures that need what the release did not note: chance levels, gaps and loud times. */
export const withoutUnnoted = (text: string) =>
  text.replace(/ \([^()]*chance level[^()]*\)|over [\d.]+ s of GPS [\d.]+|up to \d+% of the power/g, '');

/** Nor did it note the times that it had searched, or the couplings that had gone. */
export const releasedFindings = (findings: Journal['findings']) =>
  new Map(
    Array.from(findings, ([element, lines]) => [
      element,
      lines
        .filter((line) => !/^(Searched|Above chance|Gone:|Where several channels|A few loud) /.test(line))
        .map(withoutUnnoted),
    ]),
  );

const anyOf = (...patterns: RegExp[]) => new RegExp(patterns.map(({ source }) => source).join('|'));

/** The fields that hold such figures. */
export const NOT_NOTED = anyOf(
  / (pearson|spearman|kendall|distance|mic)_(chance|chance_term|effective_samples)$/,
  / (span_|episode_|loud_share|quiet_share|present_)/,
  // Until the release's FFT segments have left its window, a scan cannot tell where that begins, or make its second pass.
  /(sliding|exponential)\.h5 +(start$|multiple_coherence|total_range_gain)/,
);

/** A released shard has no curves either, and the target's spectrum in it is a median. */
export const NOT_IN_SHARDS = anyOf(
  NOT_NOTED,
  / (coherence_curve|target_psd|finding_(share|range_gain|frequency)|total_range_gain|excluded)/,
);

/** Takes out of a case's outputs what the release had written or left unnoted, and that is now given otherwise. */
export function removeCorrected(name: string, folder: string, findings: Map<string, unknown>) {
  if (name === 'plot-strides') rmSync(join(folder, 'scan-history.png'));
  if (name === 'report') {
    // The release did not note the gaps under a spectrum, so the page says so in place of listing them.
    const path = join(folder, 'report.html');
    writeFileSync(path, readFileSync(path, 'utf8').replace(/<h3>Times used<[^]*?<h3>Spec</, ''));
  }
  if (name !== 'states') return;
  findings.delete('coherent');
  // Before its checkpoint, the release raised an alert on a coherence that was under the threshold.
  const lines = readFileSync(join(folder, 'coherent.jsonl'), 'utf8').trim().split('\n');
  const later = lines.filter((line) => JSON.parse(line).time > 1e9 + 20);
  writeFileSync(join(folder, 'coherent.jsonl'), later.join('\n'));
}
