// The inputs that a spec names, as they were typed. Its elements keep only absolute paths, or what was read from them.
import { dirname } from 'node:path';
import type { z } from 'zod';
import type { Element } from '../../core/element/element.js';
import { foldName } from '../../core/errors.js';
import { type Entry, entryNamed, isEmpty, type Item, parseYaml } from '../../spec/document.js';
import type { Spec } from '../../spec/load.js';
import { Params } from '../../spec/params.js';
import { Problems } from '../../spec/problems.js';
import { jsonSchemaOf } from '../../spec/schema.js';
import { optionValue } from '../../spec/values.js';

export interface NamedInput {
  readonly element: Element;
  readonly option: string;
  readonly text: string;
  /** What the element is given for that text. It may be a glob, an address or a flag, and need not exist. */
  readonly path: string;
}

const entriesOf = (item?: Item): readonly Entry[] => (item && 'entries' in item ? item.entries : []);

function textsIn(item: Item): Extract<Item, { text: string }>[] {
  if ('text' in item) return isEmpty(item) ? [] : [item];
  return ('list' in item ? item.list : item.entries.map((entry) => entry.item)).flatMap(textsIn);
}

function leavesOf(value: unknown): unknown[] {
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(leavesOf) : [value];
}

export function namedInputs({ file, text, set, pipeline }: Spec): NamedInput[] {
  const problems = new Problems(file);
  const sections = entriesOf(parseYaml(text, problems));
  const params = new Params(entriesOf(entryNamed(sections, 'params')?.item), set, problems);
  const folder = dirname(file);
  return entriesOf(entryNamed(sections, 'elements')?.item).flatMap(({ key: name, item }) => {
    const element = pipeline.nodes.find((node) => node.name === name)?.element;
    if (!element) return [];
    const given = entriesOf(params.substitute(item));
    return Object.entries<z.ZodType>(element.declaration.options.shape).flatMap(([option, type]) => {
      const entry = entryNamed(given, foldName(option));
      if (!entry) return [];
      const schema = jsonSchemaOf(type);
      const values = new Set(leavesOf(optionValue(entry.item, schema, folder)));
      return textsIn(entry.item).flatMap((one) => {
        const path = optionValue(one, { type: 'string', inputPath: true }, folder) as string;
        // A path deep inside an option shows by having been resolved.
        const isInput = schema.inputPath
          ? values.has(path) || values.has(one.text)
          : path !== one.text && values.has(path);
        return isInput ? { element, option, text: one.text, path } : [];
      });
    });
  });
}
