import { PtaEstimator, PtaResult, PtaSimulator, ptaStudy } from '../../src/pta.js';
import { type Changes, recordsOf } from './input.js';
import type { LawCase } from './subject.js';

const frameOf = (kind: string, values: unknown[]) =>
  recordsOf(
    kind,
    values.map((value) => ({ value })),
  );
const realisations = (seed = 0) => new PtaSimulator(ptaStudy({ pulsars: 12, nside: 2, seed })).draw([0, 1, 2]);

function estimates({ scale = 1 }: Changes, seed = 0) {
  const drawn = realisations(seed);
  const estimator = new PtaEstimator(drawn[0].study);
  return drawn
    .map((one) => estimator.fit(one))
    .map((fit) => ({ ...fit, coefficients: fit.coefficients.map((value) => scale * value) }));
}

export default {
  ptaEstimate: {
    input: () => frameOf('ptaRealization', realisations()),
    hasThreshold: "The fit starts from the amplitude that the study's spectrum fixes.",
  },
  ptaGather: { input: (changes) => frameOf('ptaEstimate', estimates(changes)) },
  ptaCompare: {
    input: (changes) =>
      frameOf(
        'pta',
        [0, 1].map((seed) => PtaResult.of(estimates(changes, seed))),
      ),
  },
} satisfies Record<string, LawCase>;
