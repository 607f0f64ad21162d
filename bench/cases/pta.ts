import { collect, Pipeline } from 'strainflow';
import { drawPulsars, pixelCenters, ptaEstimate, ptaGather, ptaSimulate, PtaResult } from 'strainflow/pta';
import { compare } from '../peer.js';

const pulsars = 200;
const runs = 500;
const peerRuns = 3;

export default async function run(): Promise<void> {
  const { directions, distances } = drawPulsars(pulsars, 0);
  const rows = Array.from(distances, (distance, at) => [...directions.subarray(3 * at, 3 * at + 3), distance]);
  // The two sides draw different waves. The system tests hold our fits and covariances against this peer's.
  const shared = { tolerance: Infinity, scale: runs / peerRuns };
  let seed = 0;
  await compare({
    work: `${runs} runs of ${pulsars} pulsars (NumPy's time is that of ${peerRuns} runs, scaled up)`,
    module: 'pta',
    data: Float64Array.from([...rows, ...pixelCenters(12).map(({ theta, phi }) => [theta, phi])].flat()),
    settings: { pulsars, runs: peerRuns },
    rounds: 1,
    async ours() {
      const pipeline = new Pipeline();
      // A new seed each round, so that our time includes factoring the covariances.
      const source = ptaSimulate({ pulsars, runs, seed: seed++ });
      const collected = pipeline.from(source).pipe(ptaEstimate(), ptaGather()).to(collect());
      await pipeline.run();
      return collected.value(PtaResult).means;
    },
    rivals: [
      { name: 'NumPy summing over pixels as the original does', call: 'afresh', goal: 10, ...shared },
      { name: 'NumPy summing over pixels with the responses kept in memory', call: 'tuned', ...shared },
    ],
  });
}
