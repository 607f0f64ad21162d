// Checks what an example in the docs says of its own output, in a comment at the end of a line.
//   console.log(x); // 2 NaN              It prints just this.
//   console.log(x); // about 0.02 m / Pa  It prints a number that rounds to this. The unit is for the reader.
//   # writes NAME                         In a spec or a script: the run leaves a file of this name.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';

const STATED = /^(.*console\.log\()(.*; \/\/ (.+))$/gm;
const ABOUT = /^about (-?\d+(?:\.(\d+))?)(?: |$)/;

const markOf = (position: number) => `[stated at ${position}]`;

/** The code with a mark before each stated output, by which it is found among all that is printed. */
export function withMarkedOutput(code: string) {
  return code.replace(STATED, (_, call, rest, _stated, position) => `${call}'${markOf(position)}', ${rest}`);
}

/** Throws unless the marked code has printed what its comments state. */
export function checkStatedOutput(code: string, stdout: string) {
  // A result in a comment on any other line could go stale unseen.
  expect(code.match(/^(?!.*console\.log\().*; \/\/ .*$/gm), 'Print these, or put the comment above').toBeNull();
  for (const { 0: line, 3: stated, index } of code.matchAll(STATED)) {
    const mark = `${markOf(index)} `;
    const printed = stdout.split('\n').flatMap((text) => (text.startsWith(mark) ? text.slice(mark.length) : []));
    expect(printed, `${line} must print once`).toHaveLength(1);
    const [, figure, decimals = ''] = ABOUT.exec(stated) ?? [];
    if (figure) expect(Number(printed[0]), line).toBeCloseTo(Number(figure), decimals.length);
    else expect(printed[0], line).toBe(stated);
  }
}

/** Throws unless each file that a comment names lies somewhere in the folder. */
export function checkStatedFiles(code: string, folder: string) {
  for (const [comment, name] of code.matchAll(/# writes (\S+)/g)) expect(filesIn(folder), comment).toContain(name);
}

/** Links are not followed, as the installed packages are links to whole repositories. */
function filesIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? filesIn(join(folder, entry.name)) : entry.name,
  );
}
