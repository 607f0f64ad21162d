// INI as Python's configparser reads it. The `ini` package knows neither continued lines nor `%(name)s`.
import { StrainflowError } from '../../core/errors.js';
import { atLine, type Line } from '../text/lines.js';

/** The lines of each value, by lower-case key. */
export type Section = Map<string, Line[]>;

const HEADING = /^\[([^\]]+)\]\s*(?:[#;].*)?$/;
const MAX_VALUE = 2 ** 16;

export function isIni(lines: readonly Line[]): boolean {
  return lines.some(({ text }) => HEADING.test(text.trim()));
}

function split(lines: readonly Line[]): Map<string, Section> {
  const sections = new Map<string, Section>();
  let section: Section | undefined;
  let value: { lines: Line[]; indent: number } | undefined;
  for (const { number, text: raw } of lines) {
    const text = raw.trim();
    if (text === '' || /^[#;]/.test(text)) continue;
    const indent = raw.search(/\S/);
    const [, heading] = HEADING.exec(text) ?? [];
    // A colon with no space after it belongs to a channel's name, whose line has lost its indent.
    const [, key, rest] = /^([^=:]+)(?:=|:(?!\S))(.*)$/.exec(text) ?? [];
    if (heading !== undefined) {
      sections.set(heading, (section = sections.get(heading) ?? new Map<string, Line[]>()));
      value = undefined;
    } else if (value && (indent > value.indent || key === undefined)) value.lines.push({ number, text });
    else if (section && key !== undefined) {
      const name = key.trim().toLowerCase();
      if (section.has(name)) throw new StrainflowError(`line ${number}: '${name}' is set twice. Keep one of them.`);
      value = { lines: rest.trim() === '' ? [] : [{ number, text: rest.trim() }], indent };
      section.set(name, value.lines);
    } else {
      throw new StrainflowError(
        `line ${number}: A line must be 'key = value', below a [section]. Start a remark with #.`,
      );
    }
  }
  return sections;
}

/** Replaces each `%(key)s` by what `lookUp` gives. */
export function interpolate(line: Line, lookUp: (key: string) => string | undefined): string {
  return atLine(line, () => {
    let { text } = line;
    for (let depth = 0; /%\(\w+\)s/.test(text); depth++) {
      if (depth === 10 || text.length > MAX_VALUE)
        throw new StrainflowError('The %(…)s references form a loop. Give one of the keys a plain value.');
      text = text.replace(/%\((\w+)\)s/g, (whole, key: string) => {
        const value = lookUp(key.toLowerCase());
        if (value === undefined) throw new StrainflowError(`${whole} has no value. Set ${key} under [DEFAULT].`);
        return value.slice(0, 4096);
      });
    }
    return text;
  });
}

/** The sections, each with what it inherits from `[DEFAULT]`. */
export function parseIni(lines: readonly Line[]): Map<string, Section> {
  const sections = [...split(lines)];
  const isDefault = ([name]: [string, Section]): boolean => name.toUpperCase() === 'DEFAULT';
  const defaults = sections.filter(isDefault).flatMap(([, section]) => [...section]);
  const others = sections.filter((one) => !isDefault(one));
  return new Map(others.map(([name, own]) => [name, new Map([...defaults, ...own])]));
}
