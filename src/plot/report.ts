// One HTML page that needs no other file and no network.
import { dirname, resolve } from 'node:path';
import type { Journal } from '../core/element/journal.js';
import { writeAtomically } from '../core/files.js';
import { describeSpan, type Segment } from '../core/time/segments.js';
import type { ReportBlock } from '../series/result.js';
import { decimal, utcLabel } from './labels.js';
import type { Style } from './options.js';
import { type Content, type Html, markup, pictureOf, tableOf } from './report/html.js';
import {
  figuresSection,
  filesSection,
  findingsSection,
  MAX_FIGURES,
  skippedSection,
  warningsSection,
} from './report/journal.js';
import { partsOf, type Reported } from './report/records.js';
import { assetsOf, widgetOf } from './report/widgets.js';
import { renderFigure } from './save.js';

/** What a report page shows. */
export interface Report {
  /** The heading of the page. */
  readonly title: string;
  /** Results, spectra, tables and series. */
  readonly records: Iterable<Reported>;
  /** What a run found, wrote and left out. The pictures that it wrote are embedded. */
  readonly journal?: Journal;
  /** The data that it is about. */
  readonly span?: Segment;
  /** What a reader must know first, such as that the run was stopped. */
  readonly notices?: readonly string[];
  /** The most of the run's pictures to embed. Default: 200. */
  readonly maxFigures?: number;
  /** @internal */
  readonly gaps?: Style['gaps'];
}

const PAGE_DPI = 130;

async function blockOf(block: ReportBlock): Promise<Html> {
  if ('heading' in block) return markup`<h3>${block.heading}</h3>`;
  if ('text' in block) return markup`<p>${block.text}</p>`;
  if ('table' in block) return tableOf(block.table);
  if ('widget' in block) return widgetOf(block.widget, block.data);
  return pictureOf(await renderFigure(block.figure, 'png', PAGE_DPI), 'png', block.figure.title || block.figure.name);
}

function spanLine(span: Segment): string {
  return `${describeSpan(span)}: ${decimal(span.end.minus(span.start), 6)} s from ${utcLabel(span.start)}`;
}

/** The page as text. Links to the run's files are relative to `folder`. */
export async function reportPage(report: Report, folder = '.'): Promise<string> {
  const { title, records, journal, span, notices = [], maxFigures = MAX_FIGURES } = report;
  const parts = partsOf([...records], { gaps: report.gaps });
  const all: [string, Content[]][] = journal ? [['Findings', findingsSection(journal)]] : [];
  for (const { title, blocks } of parts) {
    const contents: Content[] = [];
    for (const block of blocks) contents.push(await blockOf(block));
    all.push([title, contents]);
  }
  if (journal) {
    all.push(['Figures', figuresSection(journal, maxFigures)], ['Skipped', skippedSection(journal)]);
    all.push(['Warnings', warningsSection(journal)], ['Files', filesSection(journal, folder)]);
  }
  const sections = all.filter(([, contents]) => contents.length > 0);
  const widgets = parts.flatMap(({ blocks }) => blocks.flatMap((block) => ('widget' in block ? block.widget : [])));
  // Times that start at zero count runs or seconds, and are no date.
  const dated = span && !span.start.equals(0) ? span : undefined;
  const { head, foot } = assetsOf(new Set(widgets));
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="strainflow">
<title>${title}</title>
${head}
</head>
<body>
<header>
<h1>${title}</h1>
${dated && markup`<p class="note">${spanLine(dated)}</p>`}
${notices.map((notice) => markup`<p class="notice">${notice}</p>`)}
</header>
<nav>${sections.map(([name], at) => markup`<a href="#section-${at + 1}">${name}</a>`)}</nav>
<main>
${sections.map(([name, contents], at) => markup`<section id="section-${at + 1}"><h2>${name}</h2>\n${contents}</section>\n`)}
</main>
${foot}</body>
</html>
`.text;
}

/** Writes one HTML page, which works offline, about some results and the run that made them. */
export async function writeReport(path: string, report: Report): Promise<void> {
  writeAtomically(path, await reportPage(report, dirname(resolve(path))));
}
