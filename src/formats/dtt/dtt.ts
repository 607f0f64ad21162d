// The XML of LIGO's Diagnostic Test Tools (diaggui): its spectra, transfer functions and coherences, with references.
import { StrainflowError } from '../../core/errors.js';
import { decodeText } from '../../core/text.js';
import { Ratio } from '../../core/time/ratio.js';
import { tabulate } from '../../dsp/arrays.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import type { Content, Format } from '../format.js';
import { decodeNumbers } from '../support/bytes.js';
import { valuesContent } from '../support/content.js';
import { damagedLine } from '../support/recordings/lines.js';
import { XML_OPTIONS, type XmlNode } from '../support/xml.js';
import { wholeText } from '../text/source.js';

type Node = XmlNode<'Name' | 'Type' | 'Encoding', 'LIGO_LW' | 'Param' | 'Time' | 'Array' | 'Stream'>;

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

function readResult(node: Node, damaged: (problem: string) => Error): FrequencySeries[] {
  const products = node.Type === 'Spectrum' ? SPECTRA : TRANSFER_FUNCTIONS;
  const params = new Map([...(node.Param ?? []), ...(node.Time ?? [])].map((param) => [param.Name, param['#text']]));
  const [subtype, bins, rows, f0, df, averages] = ['Subtype', 'N', 'M', 'f0', 'df', 'Averages'].map((key) =>
    Number(params.get(key)),
  );
  const hasFrequencies = subtype >= products.length;
  const product = subtype < 2 * products.length ? products[subtype % products.length] : undefined;
  if (!product) throw damaged(`has the unknown subtype ${subtype}`);
  const { quantity, complex } = product;

  const stream = node.Array?.[0].Stream?.[0];
  const text = stream?.['#text']?.replace(/\s/g, '') ?? '';
  const type = node.Array?.[0].Type?.startsWith('double') ? 'float64' : 'float32';
  const values = decodeNumbers(Buffer.from(text, 'base64'), type, !stream?.Encoding?.includes('BigEndian'));
  const width = complex ? 2 : 1;
  const isWhole =
    Number.isInteger(bins) && bins > 0 && values.length === (rows + Number(hasFrequencies)) * bins * width;
  if (!isWhole || /[^\w+/=]/.test(text)) throw damaged(`does not hold ${rows} rows of ${bins} values`);
  if (!hasFrequencies && !(df > 0 && Number.isFinite(f0 + df))) throw damaged('has no frequency step');
  const stored = tabulate(bins, (bin) => (hasFrequencies ? values[bin * width] : f0 + bin * df));
  const order = sortedBins(stored, hasFrequencies && node.Type === 'TransferFunction');

  const a = params.get('ChannelA') ?? '';
  const numberOf = (key = ''): number => Number(/^ChannelB\[(\d+)\]$/.exec(key)?.[1]);
  const others = [...params.keys()].filter((key) => numberOf(key) >= 0).sort((x, y) => numberOf(x) - numberOf(y));
  const reference = /^Reference\[(\d+)\]/.exec(node.Name ?? '')?.[1];
  return Array.from({ length: order.length > 0 ? rows : 0 }, (_, row) => {
    const first = (row + Number(hasFrequencies)) * bins;
    const name = product.name(params.get(others[row]) ?? params.get('ChannelB') ?? a, a);
    const placeOf = (at: number): number => (first + order[Math.floor(at / width)]) * width + (at % width);
    const data = tabulate(order.length * width, (at) => values[placeOf(at)]);
    return new FrequencySeries(data, {
      name: reference === undefined ? name : `${name} (REF${reference})`,
      frequencies: order.map((bin) => stored[bin]),
      quantity,
      complex,
      unit: UNITS[quantity],
      averages: averages || undefined,
      epoch: Ratio.parse(params.get('t0') ?? ''),
    });
  });
}

async function open(path: string): Promise<Content> {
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
  for (const node of root.LIGO_LW?.[0].LIGO_LW ?? []) {
    if (node.Type !== 'Spectrum' && node.Type !== 'TransferFunction') continue;
    const damaged = (problem: string): Error =>
      damagedLine(path, lineAt(text.indexOf(`<LIGO_LW Name="${node.Name}"`)), `${node.Name} ${problem}`);
    for (const series of readResult(node, damaged)) {
      const name = values.has(series.name) ? `${series.name} (${node.Name})` : series.name;
      values.set(name, series.with(series.data, { name }));
    }
  }
  if (values.size === 0) {
    throw new StrainflowError(
      `${path} holds no spectrum or transfer function: it is a template, or has only time series. ` +
        'Run the measurement in diaggui, and save it with its results.',
    );
  }
  return valuesContent(values);
}

export const dtt: Format = {
  name: 'dtt',
  title: 'DTT (diaggui) XML',
  extensions: [],
  detect: (head) => /<LIGO_LW Name="Diagnostics Test"/.test(decodeText(head)),
  open,
};
