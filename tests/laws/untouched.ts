import { assert } from 'vitest';
import { content, expectSame } from './content.js';
import { snapshot } from './inner.js';
import type { Law } from './subject.js';

export const givesOutput: Law = {
  title: 'gives output that a checkpoint can hold',
  check(subject) {
    const { series, records, tables } = subject.output();
    const hasSamples = series.some(({ data }) => data.some(Number.isFinite));
    assert(hasSamples || records.length > 0 || tables.some(({ value }) => value.length > 0), 'It gives nothing');
    snapshot({ records, tables });
  },
};

export const inputUntouched: Law = {
  title: 'law 4: leaves its input as it was',
  check(subject) {
    subject.output();
    // A fresh input shows what the shared one was before the run.
    const fresh = subject.inputWith({});
    expectSame(content([subject.input()]), content([fresh]), 'The input has changed');
  },
};
