// How much whitening spoils at the ends of a stretch, which the searches further down a pipeline must leave out.
import type { Context } from '../../core/element/context.js';
import type { Journal } from '../../core/element/journal.js';
import { Ratio } from '../../core/time/ratio.js';

/** Seconds at the start and at the end of each stretch. */
export interface Edges {
  readonly lead: Ratio;
  readonly tail: Ratio;
}

/** The data is faded over half of the filter's length, and the filter carries that fade as far as it reaches. */
export function spoiltEdges({ fduration, zeroPhase }: { fduration: Ratio; zeroPhase: boolean }): Edges {
  return zeroPhase ? { lead: fduration, tail: fduration } : { lead: fduration.times(1.5), tail: Ratio.ZERO };
}

/** Those of GWpy's usual filter. */
export const USUAL_EDGES = spoiltEdges({ fduration: Ratio.of(2), zeroPhase: true });

// Samples say only that they are whitened, and not by which filter. So each run lists its whitening elements by name.
const whiteners = new WeakMap<Journal, Map<string, Edges>>();

export function declareEdges({ name, run }: Context, edges: Edges): void {
  whiteners.set(run.journal, (whiteners.get(run.journal) ?? new Map<string, Edges>()).set(name, edges));
}

/** The widest edges of the whitening that feeds an element. Data that was whitened outside the run has the usual ones. */
export function edgesUpstream({ name, run }: Context): Edges {
  // `apply` has no graph, but its stages are in a row: those that have declared their edges come before this one.
  const names = new Set(run.elements.length > 0 ? [name] : whiteners.get(run.journal)?.keys());
  for (const each of names) run.elements.find((one) => one.name === each)?.inputs.forEach((input) => names.add(input));
  // A `whiten` that runs on another thread has declared nothing here, but the graph has its options.
  const inGraph = (each: string): Edges[] =>
    run.elements
      .filter((one) => one.name === each && one.type === 'whiten')
      .map(({ options }) => spoiltEdges(options as Parameters<typeof spoiltEdges>[0]));
  const found = [...names].flatMap((each) => whiteners.get(run.journal)?.get(each) ?? inGraph(each));
  if (found.length === 0) return USUAL_EDGES;
  return found.reduce((a, b) => ({ lead: Ratio.max(a.lead, b.lead), tail: Ratio.max(a.tail, b.tail) }));
}
