import { setImmediate } from 'node:timers/promises';
import { z } from 'zod';
import { defineSource } from '../core/element/define.js';
import { type Frame, recordFrame } from '../core/stream/frame.js';
import { Ratio } from '../core/time/ratio.js';
import { PtaSimulator } from './simulator.js';
import { describeBins, overlapOf, studyOf, studyOptions } from './study.js';

// The number of runs that are drawn together.
const BATCH = 32;

/** Draws seeded realisations of a gravitational-wave background, as a pulsar timing array sees it. */
export const ptaSimulate = defineSource({
  type: 'ptaSimulate',
  summary: 'Draws seeded realisations of a gravitational-wave background, as a pulsar timing array sees it.',
  details:
    'The sky is anisotropic in the injection bins alone. Run i is a record at time i, and depends only on the ' +
    'settings and i, so shards and workers give the numbers of one run.',
  options: studyOptions.safeExtend({
    runs: z.int().min(1).max(1e6).default(500).describe('How many realisations there are.'),
  }),
  example: { window: 'baseline', case: 'Inject_Low4_Recon_High', pulsars: 200, runs: 500 },
  emits: 'ptaRealization',
  splitsWork: true,
  open({ runs, ...settings }, context) {
    const study = studyOf(settings);
    const overlap = describeBins(overlapOf(study));
    if (overlap) context.warn(`The injection and reconstruction bins overlap in ${overlap}, so this is no null test.`);
    const { shard: { index, count } = { index: 0, count: 1 }, signal } = context.run;
    return {
      span: { start: Ratio.ZERO, end: Ratio.of(runs) },
      async *frames({ from = Ratio.ZERO }): AsyncGenerator<Frame> {
        const all = Array.from({ length: runs }, (_, run) => run);
        const own = all.slice(from.ceil()).filter((run) => run % count === index);
        if (own.length === 0) return;
        const simulator = new PtaSimulator(study);
        if (index === 0)
          context.log('info', `Factoring the covariances of ${study.pulsars} pulsars, once for all runs.`);
        while (!signal.aborted && simulator.prepare()) await setImmediate();
        while (!signal.aborted && own.length > 0) {
          for (const value of simulator.draw(own.splice(0, BATCH))) {
            const span = { start: Ratio.of(value.run), end: Ratio.of(value.run + 1) };
            yield recordFrame(span, [{ ...span, kind: 'ptaRealization', value }]);
          }
        }
      },
    };
  },
});
