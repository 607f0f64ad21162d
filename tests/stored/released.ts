// What a run of today must leave out to be compared with one that the first release began.
import { type Journal, type Pipeline, Ratio } from '../../src/index.js';

/** By case and element: the options with which a fresh run does what the release did. A resumed run takes them itself. */
const OPTIONS: Record<string, Record<string, object>> = {
  analytic: { filteredLockIn: { flat: false }, baseband: { flat: false } },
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

/** The release kept neither the times that it had searched, nor what an association's chance levels need. */
export const releasedFindings = (findings: Journal['findings']) =>
  new Map(
    Array.from(findings, ([element, lines]) => [
      element,
      lines.filter((line) => !/^(Searched|Above chance) /.test(line)).map(withoutChance),
    ]),
  );

export const withoutChance = (text: string) => text.replace(/ \([^()]*chance level[^()]*\)/g, '');

/** The fields of an association that hold those levels. */
export const CHANCE_FIELDS = / (pearson|spearman|kendall|distance|mic)_(chance|chance_term|effective_samples)$/;
