// Everything that users can depend on, against the lists beside this file. It reads the build, not the sources.
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import type { ElementDescription } from '../../src/spec/reference.js';
import { strainflow } from '../support/cli.js';
import { serve } from '../support/dashboard.js';
import { second, until } from '../support/live.js';
import { readLibrary } from './declarations.js';

const ADVICE =
  'The public surface has changed. Removing or changing a line breaks users, so undo that. ' +
  'If you only added to it, run: npm run build && npx vitest run tests/surface -u';

const expectListed = (lines: string[], name: string) =>
  expect(`${lines.join('\n')}\n`, ADVICE).toMatchFileSnapshot(`${name}.txt`, ADVICE);

describe('the library', () => {
  const { text, unnameable, undocumented } = readLibrary();

  it('has the listed exports', () => expectListed([text], 'library'));

  it('exports every type that a signature names', () => {
    expect(unnameable, 'Export each from src/index.ts, or mark what uses it @internal').toEqual([]);
  });

  it('has a doc comment on everything', () => {
    // `ResultType` explains the statics of every result, and `apply`'s tables of kinds are only looked up by types.
    const explained = /\.(format|version|fromTree)$|^(Channel|Stream)Values\./;
    expect(undocumented.filter((name) => !explained.test(name))).toEqual([]);
  });
});

describe('the elements', async () => {
  const elements = JSON.parse((await strainflow(['elements', '--json'])).stdout) as ElementDescription[];

  it('have the listed streams, options and defaults', () => {
    const lines = elements
      .toSorted((a, b) => (a.type < b.type ? -1 : 1))
      .flatMap(({ type, role, accepts, emits, options }) => [
        `${type}: ${role}${accepts ? `, takes ${accepts.join(' or ')}` : ''}${emits ? `, emits ${emits}` : ''}`,
        ...options
          .filter(({ name }) => name !== 'channels')
          .map(({ name, takes, required, default: value }) => {
            const usual = required ? ' (required)' : value === undefined ? '' : ` = ${JSON.stringify(value)}`;
            return `  ${name}: ${takes}${usual}`;
          })
          .sort(),
      ]);
    return expectListed(lines, 'elements');
  });

  it('explain every option', () => {
    const bare = elements.flatMap(({ type, options }) =>
      options.filter(({ description }) => !description).map(({ name }) => `${type}.${name}`),
    );
    expect(bare).toEqual([]);
  });
});

it('the commands have the listed arguments and flags', async () => {
  const help = async (...words: string[]) => (await strainflow([...words, '--help'])).stdout;
  const names = (await help())
    .split('Commands:')[1]
    .split('\n\n')[0]
    .match(/(?<=^ {2})(?!help)\w+/gm)!;
  const pages = await Promise.all([[], ...names.sort().map((name) => [name])].map((words) => help(...words)));
  const lines = pages.flatMap((page) => [
    /^Usage: (.*)/m.exec(page)![1],
    ...page
      .match(/^ {2}-\S+( \S+)*/gm)!
      .filter((flag) => !flag.includes('--help'))
      .sort(),
  ]);
  await expectListed(lines, 'commands');
});

it('the ready pipelines have the listed params', () => {
  const folder = new URL('../../pipelines/', import.meta.url);
  const lines = readdirSync(folder)
    .filter((file) => file.endsWith('.yaml'))
    .sort()
    .flatMap((file) => {
      const { params = {} } = parse(readFileSync(new URL(file, folder), 'utf8'));
      const listed = Object.entries(params).map(([name, value]) => `  ${name} = ${JSON.stringify(value)}`);
      return [file.replace('.yaml', ''), ...listed.sort()];
    });
  return expectListed(lines, 'pipelines');
});

it('the dashboard has the listed routes and metrics', async () => {
  const { queue, seen, url, request } = await serve();
  // A metric shows once it has a value: these frames have a hole between them, and raise an alert.
  queue.push(second(1), second(4));
  await until(() => seen.position() === 5);
  const routes: string[] = [];
  for (const path of (await (await fetch(`${url}unknown`)).text()).match(/\/\w*/g)!) {
    const response = await request(path.slice(1));
    routes.push(`GET ${path}: ${response.statusCode} ${response.headers['content-type']?.split(';')[0]}`);
    response.destroy();
  }
  const page = await (await fetch(`${url}metrics`)).text();
  const metrics = Array.from(page.matchAll(/^# TYPE (\w+) (\w+)\n(.*)/gm), ([, name, type, sample]) => {
    return `${type} ${name}{${sample.match(/\w+(?==")/g)?.join(', ') ?? ''}}`;
  });
  await expectListed([...routes.sort(), ...metrics.sort()], 'dashboard');
});
