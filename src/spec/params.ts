import { foldName, suggest, UsageError } from '../core/errors.js';
import { type Entry, type Item, parseYaml, SizeCounter } from './document.js';
import { type Place, Problems } from './problems.js';

const REFERENCE = /\$?\$\{([^{}]*)\}/g;

/** The same item, as if it were typed at `place`, so that a bad value is reported where it is used. */
function moved(item: Item, place: Place, changes: { fromCommandLine?: boolean } = {}): Item {
  if ('list' in item) return { place, list: item.list.map((one) => moved(one, place, changes)) };
  if ('text' in item) return { ...item, ...changes, place };
  const entries = item.entries.map((entry) => ({ ...entry, place, item: moved(entry.item, place, changes) }));
  return { place, entries };
}

/** A value from the command line is text, unless it is written as a list or a map. */
function commandLineItem(name: string, text: string, place: Place): Item {
  const item = /^(\[.*\]|\{.*: .*\})$/s.test(text.trim())
    ? parseYaml(text, new Problems(`--set ${name}`))
    : { place, text, value: text || null };
  return moved(item, place, { fromCommandLine: true });
}

/** The values that `${name}` stands for. `$${name}` is the text itself. */
export class Params {
  private readonly items = new Map<string, Item>();
  readonly names: string[];
  private readonly size: SizeCounter;

  /** A param may use the ones before it. */
  constructor(
    entries: readonly Entry[],
    set: Readonly<Record<string, string>>,
    private readonly problems: Problems,
  ) {
    this.size = new SizeCounter(problems);
    this.names = entries.map(({ key }) => key);
    const given = new Map(Object.entries(set).map(([name, text]) => [foldName(name), text]));
    const unknown = Object.keys(set).find((name) => !this.names.some((known) => foldName(known) === foldName(name)));
    if (unknown !== undefined)
      throw new UsageError(`--set ${unknown}: the spec has no such param. ${this.hint(unknown)}`);
    for (const { key, item } of entries) {
      const text = given.get(foldName(key));
      const value = text === undefined ? this.substitute(item) : commandLineItem(key, text, item.place);
      this.items.set(foldName(key), value);
    }
  }

  /** `item` with every reference replaced. A reference that is a whole value keeps its type, and may be a list. */
  substitute(item: Item): Item {
    const { place } = item;
    if ('list' in item) return { place, list: item.list.map((one) => this.substitute(one)) };
    if ('entries' in item)
      return { place, entries: item.entries.map((entry) => ({ ...entry, item: this.substitute(entry.item) })) };
    if (!item.text.includes('${')) return item;
    const whole = /^\$\{([^{}]*)\}$/.exec(item.text);
    if (whole) return moved(this.lookUp(whole[1], place) ?? item, place);
    let fromCommandLine = false;
    const text = item.text.replace(REFERENCE, (reference, name: string, offset: number) => {
      if (reference.startsWith('$$')) return reference.slice(1);
      const found = this.lookUp(name, place);
      if (found && 'text' in found && found.value !== null) {
        fromCommandLine ||= offset === 0 && found.fromCommandLine === true;
        return found.text;
      }
      const message = `The param '${name}' is part of a text, so it needs one value. Give it with --set ${name}=VALUE.`;
      if (found) this.problems.add(place, message);
      return reference;
    });
    return { place, text, value: text, fromCommandLine };
  }

  private hint(name: string): string {
    if (/^[A-Z]\d:/.test(name)) return `A channel in an expression has no $: write {${name}}.`;
    return this.names.length > 0 ? suggest(name, this.names) : "Declare it under 'params:', and use it as ${name}.";
  }

  private lookUp(name: string, place: Place): Item | undefined {
    const item = this.items.get(foldName(name.trim()));
    if (item) this.size.add(item, place);
    else this.problems.add(place, `Unknown param '${name}'. ${this.hint(name)}`);
    return item;
  }
}
