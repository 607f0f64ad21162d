// A Bruco scan that a release began goes on as plain Welch averaging, and lacks what that release did not note.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/**
 * What a checkpoint could not hold: the gaps and loud times before it. Without those a sliding scan cannot tell where its
 * window begins, or make its second pass, until the release's FFT segments have left it.
 */
export const NOT_NOTED =
  / (span_|episode_|loud_share|present_)|(sliding|exponential)\.h5 +(start$|multiple_coherence|total_range_gain)/;

/** A released shard has no curves either, and the target's spectrum in it is a median. */
export const NOT_IN_SHARDS = new RegExp(
  `${NOT_NOTED.source}| (coherence_curve|target_psd|finding_(share|range_gain|frequency)|total_range_gain|excluded)`,
);

/** Makes a copy of a released spec scan as the release did. */
export function keepOutliers(spec: string) {
  const text = readFileSync(spec, 'utf8');
  writeFileSync(spec, text.replaceAll('type: bruco,', 'type: bruco, outliers: keep,'));
  return spec;
}

/** A summary without the figures that need the gaps and loud times before a released checkpoint. */
export const withoutSeconds = (text: string) =>
  text.replace(/over [\d.]+ s of GPS [\d.]+|up to \d+% of the power/g, '');

/** Takes out of a case's outputs what the release had written or left unnoted, and that is now given otherwise. */
export function removeCorrected(name: string, folder: string) {
  if (name === 'plot-strides') rmSync(join(folder, 'scan-history.png'));
  if (name !== 'states') return;
  // Before its checkpoint, the release raised an alert on a coherence that was under the threshold.
  const lines = readFileSync(join(folder, 'coherent.jsonl'), 'utf8').trim().split('\n');
  const later = lines.filter((line) => JSON.parse(line).time > 1e9 + 20);
  writeFileSync(join(folder, 'coherent.jsonl'), later.join('\n'));
}
