import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

// Top row first. A folder imports only from the rows below its own.
const ROWS = [
  ['cli'],
  ['parallel'],
  ['spec'],
  ['pta'],
  ['sources', 'sinks'],
  ['transforms'],
  ['io'],
  ['formats', 'plot'],
  ['series'],
  ['core'],
  ['dsp'],
];

const layering = ROWS.flatMap((row, depth) =>
  row.map((folder) => {
    const barred = ROWS.slice(0, depth + 1)
      .flat()
      .filter((other) => other !== folder);
    const patterns = [
      {
        regex: `^(\\.\\./)+(${[...barred.map((other) => `${other}/`), 'pta\\.js'].join('|')})`,
        message: `src/${folder} imports only from the rows below it: see docs/architecture.md.`,
      },
    ];
    if (folder === 'dsp') patterns.push({ regex: '^rxjs', message: 'src/dsp knows arrays only.' });
    return { files: [`src/${folder}/**/*.ts`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
  }),
);

/** The pages run in a browser, so only types pass between them and the rest. */
function typesOnly(files, regex, ignores) {
  const patterns = [{ regex, allowTypeImports: true, message: 'src/web shares only types with the rest.' }];
  return { files: [files], ignores, rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] } };
}

export default defineConfig(
  { ignores: ['dist', 'build', 'output'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ['src/**/*.{ts,tsx}'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },
  {
    files: ['{src,kernels,bench}/**/*.{ts,tsx}'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'no-restricted-syntax': [
        'error',
        {
          selector: 'VariableDeclarator[id.type="ArrayPattern"][init.type="ArrayExpression"]',
          message: 'Declare one name on each line.',
        },
        { selector: 'ObjectExpression > SpreadElement > ObjectExpression', message: 'Write the fields themselves.' },
      ],
    },
  },
  { files: ['scripts/**/*.js'], languageOptions: { globals: { URL: 'readonly' } } },
  layering,
  typesOnly('src/web/**/*.{ts,tsx}', '^\\.\\./\\.\\./', []),
  typesOnly('src/**/*.ts', '^(\\.\\.?/)+web/', ['src/web/**']),
);
