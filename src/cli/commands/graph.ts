import { type Command, Option } from 'commander';
import type { Node } from '../../core/element/element.js';
import { type SpecFlags, specFrom, withSpecFlags } from '../spec-flags.js';
import { print, printable } from '../terminal.js';

/** One line for each node, then one for each edge. Nodes have numeric ids, so a name appears only in a label. */
function lines(nodes: readonly Node[], describe: (node: Node, label: string) => string, arrow: string): string[] {
  const ids = new Map(nodes.map(({ name }, index) => [name, `n${index}`]));
  const labelOf = ({ name, element: { declaration } }: Node): string =>
    printable(name === declaration.type ? name : `${name} (${declaration.type})`);
  return [
    ...nodes.map((node) => `  ${ids.get(node.name)}${describe(node, labelOf(node))}`),
    ...nodes.flatMap(({ name, inputs }) => inputs.map((input) => `  ${ids.get(input)} ${arrow} ${ids.get(name)}`)),
  ];
}

const FORMATS = {
  mermaid(nodes: readonly Node[]): string[] {
    const shapes = { source: ['([', '])'], transform: ['[', ']'], sink: ['[[', ']]'] };
    const escaped = (label: string): string => label.replace(/["#$&<>`]/g, (mark) => `#${mark.charCodeAt(0)};`);
    const describe = ({ element }: Node, label: string): string => shapes[element.role].join(`"${escaped(label)}"`);
    return ['flowchart LR', ...lines(nodes, describe, '-->')];
  },
  dot(nodes: readonly Node[]): string[] {
    const shapes = { source: 'ellipse', transform: 'box', sink: 'note' };
    const describe = ({ element }: Node, label: string): string =>
      ` [label=${JSON.stringify(label.replaceAll('&', '&amp;'))} shape=${shapes[element.role]}]`;
    return ['digraph pipeline {', '  rankdir=LR', ...lines(nodes, describe, '->'), '}'];
  },
};

export function define(command: Command): void {
  withSpecFlags(command)
    .addOption(new Option('--format <format>', 'the language').choices(Object.keys(FORMATS)).default('mermaid'))
    .action(async (name: string, flags: SpecFlags & { format: keyof typeof FORMATS }) => {
      print(FORMATS[flags.format]((await specFrom(name, flags)).pipeline.nodes));
    });
}
