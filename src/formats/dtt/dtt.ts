// The XML of LIGO's Diagnostic Test Tools (diaggui): its spectra, transfer functions, coherences and time series.
import { StrainflowError } from '../../core/errors.js';
import { decodeText } from '../../core/text.js';
import { Ratio } from '../../core/time/ratio.js';
import { tabulate } from '../../dsp/arrays.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import type { Content, Format, OpenOptions } from '../format.js';
import { damagedLine } from '../support/recordings/lines.js';
import { XML_OPTIONS } from '../support/xml.js';
import { wholeText } from '../text/source.js';
import { type Damaged, type Node, paramsOf, referenceMark, valuesOf } from './nodes.js';
import { shownResults } from './shown.js';
import { timeSeriesContent } from './time-series.js';

interface Product {
  readonly quantity: string;
  readonly complex: boolean;
  /** From the channel of a row, and the one that it is measured against. */
  name(b: string, a: string): string;
}

const coherence: Product = { quantity: 'coherence', complex: false, name: (b, a) => `${b} / ${a} coherence` };

// What each type of result holds, by subtype. Higher subtypes repeat the list, with frequencies as their first row.
const SPECTRA: readonly Product[] = [
  { quantity: 'fft', complex: true, name: (_, a) => `${a} fft` },
  // What diaggui calls a power spectrum is its square root.
  { quantity: 'asd', complex: false, name: (_, a) => a },
  { quantity: 'csd', complex: true, name: (b, a) => `${b} / ${a} csd` },
  coherence,
];
const TRANSFER_FUNCTIONS: readonly Product[] = [
  { quantity: 'transfer function', complex: true, name: (b, a) => `${b} / ${a}` },
  { quantity: 'transfer function', complex: true, name: (_, a) => `${a} response` },
  coherence,
];

const UNITS: Readonly<Record<string, string>> = { asd: '1 / Hz(1/2)', csd: '1 / Hz' };

/** The bins in rising order. A sweep may run downwards, and one that was stopped leaves its other points at 0 Hz. */
function sortedBins(frequencies: Float64Array, isSweep: boolean): number[] {
  const isMeasured = (bin: number): boolean =>
    Number.isFinite(frequencies[bin]) && !(isSweep && frequencies[bin] === 0);
  const bins = [...frequencies.keys()].filter(isMeasured).sort((a, b) => frequencies[a] - frequencies[b]);
  return bins.filter((bin, at) => at === 0 || frequencies[bin] > frequencies[bins[at - 1]]);
}

function readResult(node: Node, damaged: Damaged): FrequencySeries[] {
  const products = node.Type === 'Spectrum' ? SPECTRA : TRANSFER_FUNCTIONS;
  const params = paramsOf(node);
  const [subtype, bins, rows, f0, df, averages] = ['Subtype', 'N', 'M', 'f0', 'df', 'Averages'].map((key) =>
    Number(params.get(key)),
  );
  const hasFrequencies = subtype >= products.length;
  const product = subtype < 2 * products.length ? products[subtype % products.length] : undefined;
  if (!product) throw damaged(`has the unknown subtype ${subtype}`);
  const { quantity, complex } = product;

  const values = valuesOf(node);
  const width = complex ? 2 : 1;
  const isWhole =
    Number.isInteger(bins) && bins > 0 && values?.length === (rows + Number(hasFrequencies)) * bins * width;
  if (!isWhole) throw damaged(`does not hold ${rows} rows of ${bins} values`);
  if (!hasFrequencies && !(df > 0 && Number.isFinite(f0 + df))) throw damaged('has no frequency step');
  const stored = tabulate(bins, (bin) => (hasFrequencies ? values[bin * width] : f0 + bin * df));
  const order = sortedBins(stored, hasFrequencies && node.Type === 'TransferFunction');

  const a = params.get('ChannelA') ?? '';
  const numberOf = (key = ''): number => Number(/^ChannelB\[(\d+)\]$/.exec(key)?.[1]);
  const others = [...params.keys()].filter((key) => numberOf(key) >= 0).sort((x, y) => numberOf(x) - numberOf(y));
  return Array.from({ length: order.length > 0 ? rows : 0 }, (_, row) => {
    const first = (row + Number(hasFrequencies)) * bins;
    const name = product.name(params.get(others[row]) ?? params.get('ChannelB') ?? a, a);
    const placeOf = (at: number): number => (first + order[Math.floor(at / width)]) * width + (at % width);
    const data = tabulate(order.length * width, (at) => values[placeOf(at)]);
    return new FrequencySeries(data, {
      name: name + referenceMark(node),
      frequencies: order.map((bin) => stored[bin]),
      quantity,
      complex,
      unit: UNITS[quantity],
      averages: averages || undefined,
      epoch: Ratio.parse(params.get('t0') ?? ''),
    });
  });
}

async function open(path: string, options: OpenOptions): Promise<Content> {
  const { XMLParser, XMLValidator } = await import('fast-xml-parser');
  // Its document type declares nothing that we need. Blanking it keeps the lines in place.
  const text = wholeText(path).replace(/<!DOCTYPE[^[>]*(\[[^\]]*\])?\s*>/, (type) => type.replace(/[^\n]/g, ''));
  const lineAt = (index: number): number => text.slice(0, Math.max(index, 0)).split('\n').length - 1;
  const validity = XMLValidator.validate(text);
  if (validity !== true) {
    const isCut = !/<\/LIGO_LW>$/.test(text.trimEnd()) || validity.err.msg.startsWith("Invalid '[");
    if (isCut) throw damagedLine(path, lineAt(text.length), 'it is cut short');
    throw damagedLine(path, validity.err.line - 1, 'it is not valid XML');
  }
  const parser = new XMLParser({
    ...XML_OPTIONS,
    stopNodes: ['*.Stream'],
    isArray: (_name, _path, _isLeaf, isAttribute) => !isAttribute,
  });
  let root: Node;
  try {
    root = parser.parse(text) as Node;
  } catch {
    throw damagedLine(path, 0, 'it is not valid XML');
  }

  const values = new Map<string, FrequencySeries>();
  const nodes = root.LIGO_LW?.[0].LIGO_LW ?? [];
  const damagedIn =
    (node: Node): Damaged =>
    (problem) =>
      damagedLine(path, lineAt(text.indexOf(`<LIGO_LW Name="${node.Name}"`)), `${node.Name} ${problem}`);
  for (const node of nodes) {
    if (node.Type !== 'Spectrum' && node.Type !== 'TransferFunction') continue;
    for (const series of readResult(node, damagedIn(node))) {
      const name = values.has(series.name) ? `${series.name} (${node.Name})` : series.name;
      values.set(name, series.with(series.data, { name }));
    }
  }
  const warn = (message: string): void => options.warn?.(`${path}: ${message}`);
  const series = timeSeriesContent(nodes, { hasSpectra: values.size > 0, damagedIn, warn });
  if (values.size + series.channels.length === 0) {
    throw new StrainflowError(
      `${path} holds no spectrum, transfer function or time series: it is a template. ` +
        'Run the measurement in diaggui, and save it with its results.',
    );
  }
  return { ...series, values, shown: shownResults(nodes, values) };
}

export const dtt: Format = {
  name: 'dtt',
  title: 'DTT (diaggui) XML',
  extensions: [],
  detect: (head) => /<LIGO_LW Name="Diagnostics Test"/.test(decodeText(head)),
  open,
};
