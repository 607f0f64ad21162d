// Graphs, from any table of edges: one whose columns include `source` and `target`. The rest become attributes.
import { writeFileSync } from 'node:fs';
import { StrainflowError } from '../../core/errors.js';
import { isResult } from '../../series/result.js';
import { type Cell, Table } from '../../series/table.js';
import type { Content, Format } from '../format.js';
import { textColumn } from '../support/content.js';

interface Graph {
  readonly nodes: readonly string[];
  readonly edges: readonly Record<string, Cell>[];
  readonly attributes: readonly { name: string; isNumber: boolean }[];
}

function graphOf({ values = new Map() }: Content): Graph {
  const tables = [...values.values()].map((value: unknown) => (isResult(value) ? value.table?.() : value));
  const [table] = tables;
  const isEnd = ({ name }: { name: string }): boolean => name === 'source' || name === 'target';
  if (tables.length !== 1 || !(table instanceof Table) || table.columns.filter(isEnd).length < 2) {
    throw new StrainflowError('A graph is written from one table of edges. Put an `edges` element before this one.');
  }
  const edges = table.rows();
  const nodes = [...new Set(edges.flatMap(({ source, target }) => [String(source), String(target)]))];
  const others = table.columns.filter((column) => !isEnd(column));
  const attributes = others.map((column) => ({ name: column.name, isNumber: !textColumn(column) }));
  return { edges, nodes, attributes };
}

// XML cannot hold control characters, even as references.
const xml = (text: Cell): string =>
  `${text}`.replace(/[<>&"\t\n\r]/g, (special) => `&#${special.charCodeAt(0)};`).replace(/\p{Cc}/gu, '\uFFFD');

function graphml({ nodes, edges, attributes }: Graph): string[] {
  const data = (edge: Record<string, Cell>): string =>
    attributes.map(({ name }, at) => `<data key="d${at}">${xml(edge[name])}</data>`).join('');
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
    ...attributes.map(
      ({ name, isNumber }, at) =>
        `  <key id="d${at}" for="edge" attr.name="${xml(name)}" attr.type="${isNumber ? 'double' : 'string'}"/>`,
    ),
    '  <graph edgedefault="undirected">',
    ...nodes.map((node) => `    <node id="${xml(node)}"/>`),
    ...edges.map((edge) => `    <edge source="${xml(edge.source)}" target="${xml(edge.target)}">${data(edge)}</edge>`),
    '  </graph>',
    '</graphml>',
  ];
}

function dot({ edges, attributes }: Graph): string[] {
  const quoted = (text: Cell): string => `"${`${text}`.replace(/["\\]/g, '\\$&')}"`;
  const lines = edges.map((edge) => {
    const settings = attributes.map(({ name }) => `${quoted(name)}=${quoted(edge[name])}`);
    return `  ${quoted(edge.source)} -- ${quoted(edge.target)} [${settings.join(', ')}];`;
  });
  return ['graph {', ...lines, '}'];
}

const writing = (lines: (graph: Graph) => string[]): Pick<Format, 'holds' | 'save'> => ({
  holds: ['table', 'result'],
  save: (target, content) => writeFileSync(target, `${lines(graphOf(content)).join('\n')}\n`),
});

export const graphFormats: readonly Format[] = [
  { name: 'graphml', title: 'GraphML', extensions: ['.graphml'], ...writing(graphml) },
  { name: 'dot', title: 'Graphviz DOT', extensions: ['.dot', '.gv'], ...writing(dot) },
];
