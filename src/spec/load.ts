import { createHash } from 'node:crypto';
import { dirname } from 'node:path';
import type { AnyFactory, Element } from '../core/element/element.js';
import { foldName, suggest } from '../core/errors.js';
import { Pipeline } from '../core/run/pipeline.js';
import { type Entry, entryNamed, isEmpty, type Item, parseYaml } from './document.js';
import { type Draft, looksLikeElement, readElement } from './elements.js';
import { wire } from './graph.js';
import { Params } from './params.js';
import { Problems, SPEC_LIMITS } from './problems.js';
import { Registry } from './registry.js';
import { findSpec, readSpecText } from './spec-file.js';

/** What a spec is read with. */
export interface SpecOptions {
  /** Values for the spec's params, as `--set` gives them. */
  readonly set?: Readonly<Record<string, string>>;
  /** Elements of your own, for the spec to name. */
  readonly elements?: readonly AnyFactory[];
}

/** A spec that has passed every check. */
export interface Spec {
  /** Where it was read from. Its input paths are relative to that folder. */
  readonly file: string;
  /** What it was read from, so that a thread or a job can read it again. */
  readonly text: string;
  /** The names of its params. */
  readonly params: readonly string[];
  /** The values that were given for its params. */
  readonly set: Readonly<Record<string, string>>;
  /** Its elements, wired and ready to run. */
  readonly pipeline: Pipeline;
  /** Equal for specs with the same elements, options and wiring, however they are laid out. */
  readonly fingerprint: string;
}

const SECTIONS = ['version', 'description', 'params', 'elements'];

function typed(item: Item): unknown {
  if ('text' in item) return item.text;
  return 'list' in item ? item.list.map(typed) : item.entries.map(({ key, item }) => [key, typed(item)]);
}

/**
 * Hashes the options as they were typed, so that `start: now`, a new option's default or a move of the spec's folder
 * does not change the hash. Checkpoints and shards store it, so this calculation must never change.
 */
function fingerprintOf(wired: ReadonlyMap<Draft, readonly string[]>): string {
  const parts = Array.from(wired, ([{ name, factory, options = [] }, inputs]) => {
    const given = options.flatMap(({ key, item }) =>
      isEmpty(item) ? [] : JSON.stringify([foldName(key), typed(item)]),
    );
    return [name, factory?.declaration.type, inputs, given.sort()];
  });
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex');
}

function sectionsOf(root: Item, problems: Problems): Record<'params' | 'elements', readonly Entry[]> {
  const sections = 'entries' in root ? root.entries : [];
  for (const { key, place, item } of sections) {
    if (SECTIONS.includes(foldName(key))) continue;
    const advice = looksLikeElement(item)
      ? "If it is an element, indent it under 'elements:'."
      : suggest(key, SECTIONS);
    problems.add(place, `Unknown section '${key}'. ${advice}`);
  }
  const version = entryNamed(sections, 'version')?.item;
  if (version && !('text' in version && Number(version.text) === 1))
    problems.add(version.place, "This strainflow reads specs of version 1. Write 'version: 1', or upgrade.");
  const section = (name: string, example: string): readonly Entry[] => {
    const item = entryNamed(sections, name)?.item;
    if (!item || isEmpty(item)) return [];
    if ('entries' in item) return item.entries;
    return problems.refuse(item.place, `'${name}' must be a map, with no dashes and with lines such as '${example}'.`);
  };
  const params = section('params', 'data: strain.hdf5');
  const elements = section('elements', 'strain: { type: file, path: strain.hdf5 }');
  const { place } = entryNamed(sections, 'elements') ?? root;
  if (elements.length === 0) {
    const message = "A spec needs an 'elements' section, with named elements indented under it.";
    problems.refuse(place, `${message} 'strainflow init' writes one to start from.`);
  }
  if (elements.length > SPEC_LIMITS.elements)
    problems.refuse(
      place,
      `A spec has at most ${SPEC_LIMITS.elements} elements. Let one take many channels, by a glob.`,
    );
  return { params, elements };
}

/** Reads a spec from its text. Input paths are relative to the folder of `file`. All its faults are thrown together. */
export function parseSpec(
  text: string,
  { file = 'spec.yaml', set = {}, elements }: SpecOptions & { file?: string } = {},
): Spec {
  const problems = new Problems(file);
  const sections = sectionsOf(parseYaml(text, problems), problems);
  const params = new Params(sections.params, set, problems);
  const registry = new Registry(elements);
  const drafts: Draft[] = [];
  for (const entry of sections.elements) {
    const before = problems.count;
    const item = params.substitute(entry.item);
    const endsBranch =
      drafts.length > 0 && (drafts.at(-1)?.factory?.role === 'transform' || entry === sections.elements.at(-1));
    // If a param is unknown, the element's own errors would only repeat that, so they are not reported.
    const reportTo = problems.count > before ? undefined : problems;
    drafts.push(readElement({ ...entry, item }, registry, { folder: dirname(file), endsBranch }, reportTo));
  }
  const wired = wire(drafts, problems);
  problems.check();

  const pipeline = new Pipeline();
  for (const [{ element, name }, inputs] of wired) pipeline.add(element as Element, inputs, name);
  return { file, text, params: params.names, set, pipeline, fingerprint: fingerprintOf(wired) };
}

/** Reads a YAML spec: a file, or the name of a ready pipeline. */
export function loadSpec(name: string, options: SpecOptions = {}): Spec {
  const file = findSpec(name);
  return parseSpec(readSpecText(file), { ...options, file });
}
