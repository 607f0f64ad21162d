import type { LawCase } from './subject.js';

export default {
  segments: { variants: [{ keep: undefined, trim: '1/3', minDuration: 2 }] },
} satisfies Record<string, LawCase>;
