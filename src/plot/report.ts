// One HTML page that needs no other file and no network.
import { dirname, resolve } from 'node:path';
import type { Journal } from '../core/element/journal.js';
import { writeAtomically } from '../core/files.js';
import { originOf } from '../core/run/origin.js';
import { describeSpan, type Segment } from '../core/time/segments.js';
import { provenanceOf } from '../series/provenance.js';
import type { ReportBlock } from '../series/result.js';
import { decimal, utcLabel } from './labels.js';
import type { Style } from './options.js';
import { type Content, type Html, markup } from './report/html.js';
import { filesByElement, filesSection, findingsSection, skippedSection, warningsSection } from './report/journal.js';
import { figureOf, galleriesOf, MAX_FIGURES } from './report/pictures.js';
import { provenanceSection, reportedCoverage } from './report/provenance.js';
import { answersOf, type Part, partsOf, type Reported } from './report/records.js';
import { pageParts, widgetOf } from './report/scripts.js';
import { tableOf } from './report/tables.js';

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
  /** The element whose pictures open the page. @internal */
  readonly lead?: string;
  /** The elements whose pictures show only what the page draws itself. @internal */
  readonly repeating?: readonly string[];
}

type Section = [title: string, contents: Content[]];

/** A table's file is named after the heading above it, which at first is `title`. */
async function contentsOf(blocks: readonly ReportBlock[], title: string): Promise<Html[]> {
  const contents: Html[] = [];
  let heading = title;
  for (const block of blocks) {
    if ('heading' in block) contents.push(markup`<h3>${(heading = block.heading)}</h3>`);
    else if ('text' in block) contents.push(markup`<p>${block.text}</p>`);
    else if ('table' in block) contents.push(tableOf(block.table, heading));
    else if ('widget' in block) contents.push(widgetOf(block.widget, block.data));
    else contents.push(await figureOf(block.figure));
  }
  return contents;
}

/** The answer first, then what else was found and drawn, and last what it rests on. */
async function sectionsOf(report: Report, folder: string): Promise<Section[]> {
  const { journal, span, gaps, lead = '', repeating = [], maxFigures = MAX_FIGURES } = report;
  const records = [...report.records];
  const parts = partsOf(records, { gaps });
  const sectionsFrom = async (some: readonly Part[]): Promise<Section[]> => {
    const sections: Section[] = [];
    for (const { title, blocks } of some) sections.push([title, await contentsOf(blocks, title)]);
    return sections;
  };
  const pictures = journal ? filesByElement(journal, /\.(png|svg)$/i) : [];
  const isShown = ([{ element }]: (typeof pictures)[number]): boolean =>
    element === lead || !repeating.includes(element);
  const galleries = await galleriesOf(pictures.filter(isShown), maxFigures);
  const opening = [...(await contentsOf(answersOf(records), '')), galleries.get(lead) ?? []].flat();
  galleries.delete(lead);

  const results = await sectionsFrom(parts.filter(({ isResult }) => isResult));
  const texts = parts.flatMap(({ blocks }) => blocks.flatMap((block) => ('text' in block ? block.text : [])));
  const said = new Set([...texts, ...parts.flatMap(({ summary }) => summary)]);
  const findings = journal ? findingsSection(journal, said) : [];
  const coverage = records.flatMap((record) => reportedCoverage(record, span, gaps));
  const leads = opening.length > 0 && (results.length === 0 || lead !== '');
  const sections: Section[] = [
    ['Result', leads ? opening : []],
    ...results,
    [leads || results.length > 0 ? 'Other findings' : 'Findings', leads ? findings : [...opening, ...findings]],
    ...(await sectionsFrom(parts.filter(({ isResult }) => !isResult))),
    ['Figures', Array.from(galleries, ([element, gallery]) => markup`<h3>${element}</h3>${gallery}`)],
    ['Skipped', skippedSection(journal, records)],
    ['Warnings', journal ? warningsSection(journal, new Set(texts)) : []],
    ['What made it', provenanceSection(provenanceOf(originOf(journal), coverage))],
    ['Files', journal ? filesSection(journal, folder) : []],
  ];
  return sections.filter(([, contents]) => contents.length > 0);
}

function spanLine(span: Segment): string {
  return `${describeSpan(span)}: ${decimal(span.end.minus(span.start), 6)} s from ${utcLabel(span.start)}`;
}

/** The page as text. The run's files are named from `folder`. */
export async function reportPage(report: Report, folder = '.'): Promise<string> {
  const { title, span, notices = [] } = report;
  const sections = await sectionsOf(report, folder);
  // Times that start at zero count runs or seconds, and are no date.
  const dated = span && !span.start.equals(0) ? span : undefined;
  const { head, foot } = pageParts();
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
