// Which of a file's results are worth a look. A measurement of n channels saves all n² ratios, and old references too.
import type { FrequencySeries } from '../../series/frequency-series.js';
import { type Node, paramsOf } from './nodes.js';

// What follows `B / A` in the name of a result, for each of diaggui's kinds of graph.
const SUFFIXES: Readonly<Record<string, string>> = {
  'Transfer function': '',
  'Coherence function': ' coherence',
  Coherence: ' coherence',
  'Cross power spectrum': ' csd',
};

/** The traces that were on the screen when the file was saved. A reference is named as in `H1:A(REF3)`. */
function tracesOf(plot: Node): string[] {
  const params = paramsOf(plot);
  const graph = params.get('TracesGraphType') ?? '';
  return [...params].flatMap(([key, value]) => {
    const [, index] = /^TracesActive(\[\d+\])$/.exec(key ?? '') ?? [];
    if (index === undefined || !/^(true|1)$/.test(value ?? '')) return [];
    const [[, a, reference], [, b]] = ['A', 'B'].map(
      (side) => /^(.*?)(\(REF\d+\))?$/s.exec(params.get(`Traces${side}Channel${index}`) ?? '') as RegExpExecArray,
    );
    const name = Object.hasOwn(SUFFIXES, graph) ? `${b} / ${a}${SUFFIXES[graph]}` : a;
    return reference ? `${name} ${reference}` : name;
  });
}

/** Without a screen to go by: the measurement itself, with each pair of channels once, against the earlier one. */
function measured(values: ReadonlyMap<string, FrequencySeries>): string[] {
  const kept = new Set<string>();
  for (const [name, { quantity }] of values) {
    const [, b, a, suffix = ''] = /^(.+) \/ (.+?)( coherence)?$/.exec(name) ?? [];
    const isRepeat = a !== undefined && (a === b || kept.has(`${a} / ${b}${suffix}`));
    if (!isRepeat && quantity !== 'csd' && !/ \(REF\d+\)$/.test(name)) kept.add(name);
  }
  return [...kept];
}

export function shownResults(nodes: readonly Node[], values: ReadonlyMap<string, FrequencySeries>): Set<string> {
  const onScreen = nodes
    .flatMap((node) => (node.Type === 'Plot' ? tracesOf(node) : []))
    .filter((name) => values.has(name));
  return new Set([onScreen, measured(values), [...values.keys()]].find(({ length }) => length > 0));
}
