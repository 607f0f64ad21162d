// How the elements of a spec are wired together.
import type { Kind } from '../core/element/element.js';
import { emittedKinds, kindMismatch } from '../core/element/kinds.js';
import { suggest } from '../core/errors.js';
import type { Draft } from './elements.js';
import type { Place, Problems } from './problems.js';

/** Gives each draft's inputs, in topological order. Reports unknown names, cycles and streams of the wrong kind. */
export function wire(drafts: readonly Draft[], problems: Problems): Map<Draft, string[]> {
  const byName = new Map(drafts.map((draft) => [draft.name, draft]));
  const report = ({ name }: Draft, place: Place, message: string): void => problems.add(place, `${name}: ${message}`);

  const links = new Map<Draft, { input: Draft; place: Place }[]>();
  let nearest: Draft | undefined;
  for (const draft of drafts) {
    const role = draft.factory?.role;
    const named =
      role === 'source' ? [] : (draft.from ?? (nearest ? [{ name: nearest.name, place: draft.place }] : []));
    if (role === 'source' && draft.from)
      report(draft, draft.from[0]?.place ?? draft.place, "A source has no input. Remove its 'from'.");
    if (role && role !== 'source' && !draft.from && !nearest)
      report(draft, draft.place, 'Nothing feeds it. Put a source before it.');
    const found = named.flatMap(({ name, place }, index) => {
      const input = byName.get(name);
      if (!input) report(draft, place, `There is no element '${name}'. ${suggest(name, byName.keys())}`);
      else if (input.factory?.role === 'sink')
        report(draft, place, `'${name}' is a sink, and emits nothing. Name what feeds it.`);
      else if (named.findIndex((other) => other.name === name) < index)
        report(draft, place, `'${name}' is listed twice. Keep one.`);
      else return { input, place };
      return [];
    });
    links.set(draft, found);
    if (role !== 'sink') nearest = draft;
  }

  const ordered = new Map<Draft, string[]>();
  const kinds = new Map<Draft, readonly Kind[]>();
  const visit = (draft: Draft, path: readonly Draft[]): void => {
    if (ordered.has(draft)) return;
    const inputs = links.get(draft) ?? [];
    for (const { input, place } of inputs) {
      if (path.includes(input)) {
        const cycle = [...path.slice(path.indexOf(input)), input].map(({ name }) => name).reverse();
        report(draft, place, `The elements feed each other in a cycle: ${cycle.join(' → ')}. Change one 'from'.`);
        continue;
      }
      visit(input, [...path, input]);
      const mismatch = draft.factory && kindMismatch(draft.factory, kinds.get(input) ?? []);
      if (mismatch) report(draft, place, `${mismatch} Its input now is '${input.name}'; 'from' names another.`);
    }
    const fed = inputs.flatMap(({ input }) => kinds.get(input) ?? 'any');
    kinds.set(draft, draft.factory ? [...new Set(emittedKinds(draft.factory, fed))] : ['any']);
    const names = inputs.map(({ input }) => input.name);
    ordered.set(draft, names);
  };
  for (const draft of drafts) visit(draft, [draft]);
  return ordered;
}
