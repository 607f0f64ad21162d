// The library as a consumer sees it: the built `.d.ts` files behind the package's exports.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));
const { exports } = JSON.parse(readFileSync(`${ROOT}package.json`, 'utf8')) as { exports: Record<string, string> };
const entries = Object.entries(exports)
  .filter(([, path]) => path.endsWith('.js'))
  .map(([key, path]) => ({ name: `strainflow${key.slice(1)}`, file: ROOT + path.slice(2).replace(/js$/, 'd.ts') }));

const program = ts.createProgram(
  entries.map(({ file }) => file),
  { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2023, lib: ['lib.es2023.d.ts'], strict: true, types: [] },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });
const IN_FULL = ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.InTypeAlias;

const resolved = (symbol: ts.Symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
const isOurs = (node: ts.Node) => node.getSourceFile().fileName.startsWith(`${ROOT}dist/`);
const isPrivate = (node: ts.Declaration) =>
  ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier;
const descendants = (node: ts.Node): ts.Node[] => [node, ...node.getChildren().flatMap(descendants)];

const sorted = (union: string) => union.split(' | ').sort().join(' | ');
const tidy = (text: string) =>
  text
    .replace(/import\("[^"]*"\)\./g, '')
    .replace(/^(export |declare )+|;$/g, '')
    .replace(/\s+/g, ' ')
    .replace(/(?<=[(,] ?)\{ [\w., ]+ \}(?=\??:)/g, 'options')
    .replace(/NoInfer<(.*)>$/, '$1')
    .replace(/, \$ZodTypeInternals<[^<>]*>/g, '')
    // The order of an inferred union depends on what the compiler happened to meet first.
    .replace(/"[^"]*"( \| "[^"]*")+/g, sorted)
    .replaceAll('[ ', '[')
    .replaceAll(' ]', ']')
    .replace(/; }/g, ' }');
const textOf = (node: ts.Node) => tidy(printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()));

/** An alias that is computed from a value, such as an options schema, is shown as what it comes to. */
function expanded(alias: ts.TypeAliasDeclaration) {
  const type = checker.getTypeAtLocation(alias);
  if (type.isUnion()) return [tidy(`type ${alias.name.text} = ${checker.typeToString(type, undefined, IN_FULL)}`)];
  const options = type.getProperties().map(({ name, flags }) => name + (flags & ts.SymbolFlags.Optional ? '?' : ''));
  return [`type ${alias.name.text}`, ...options.sort().map((option) => `  ${option}`)];
}

/** An element's options are listed with the elements. */
function elementCalls(name: string, type: ts.Type) {
  return type.getCallSignatures().map((call) => {
    const made = call.getReturnType();
    const text = made.getProperty('role')
      ? `(options): ${checker.typeToString(made)}`
      : checker.signatureToString(call, undefined, IN_FULL);
    return `element ${name}${tidy(text)}`;
  });
}

export function readLibrary() {
  const modules = entries.map(({ name, file }) => {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)!)!);
    return { name, symbols: symbols.sort((a, b) => (a.name < b.name ? -1 : 1)) };
  });
  const exported = new Set(modules.flatMap(({ symbols }) => symbols.map(resolved)));
  /** What exports inherit from or are made of. A consumer meets their members, but never needs their names. */
  const parts = new Set<ts.Symbol>();
  const unnameable = new Set<string>();
  const undocumented = new Set<string>();

  const follow = (node: ts.Node, user?: string) => {
    for (const one of descendants(node)) {
      const name = ts.isTypeReferenceNode(one)
        ? one.typeName
        : ts.isExpressionWithTypeArguments(one)
          ? one.expression
          : ts.isImportTypeNode(one)
            ? one.qualifier
            : ts.isTypeQueryNode(one)
              ? one.exprName
              : undefined;
      const symbol = name && resolved(checker.getSymbolAtLocation(name)!);
      if (!symbol?.declarations?.some(isOurs) || symbol.flags & ts.SymbolFlags.TypeParameter || exported.has(symbol))
        continue;
      if (user) unnameable.add(`${symbol.name}, in ${user}`);
      else parts.add(symbol);
    }
  };
  const checkComment = (symbol: ts.Symbol, name: string) => {
    if (symbol.getDocumentationComment(checker).length === 0) undocumented.add(name);
  };

  const membersOf = (owner: ts.ClassDeclaration | ts.InterfaceDeclaration) =>
    [...owner.members]
      .filter((member) => !isPrivate(member))
      .map((member) => {
        const name = `${owner.name!.text}.${member.name?.getText() ?? 'call'}`;
        follow(member, name);
        if (member.name && ts.isIdentifier(member.name)) checkComment(checker.getSymbolAtLocation(member.name)!, name);
        return `  ${textOf(member)}`;
      });

  const linesOf = (symbol: ts.Symbol): string[] => {
    const declarations = symbol.declarations!;
    const [first] = declarations;
    if (ts.isClassDeclaration(first) || ts.isInterfaceDeclaration(first)) {
      for (const node of [...(first.heritageClauses ?? []), ...(first.typeParameters ?? [])]) follow(node);
      const heading = tidy(
        first
          .getSourceFile()
          .text.slice(first.getStart(), first.members.pos - 1)
          .trim(),
      );
      return [heading, ...(declarations as (typeof first)[]).flatMap(membersOf).sort()];
    }
    if (ts.isTypeAliasDeclaration(first) && descendants(first).some(ts.isTypeQueryNode)) return expanded(first);
    if (ts.isVariableDeclaration(first)) {
      const type = checker.getTypeAtLocation(first);
      if (type.getProperty('declaration')) return elementCalls(symbol.name, type);
    }
    return declarations.map((node) => {
      follow(node, exported.has(symbol) && !ts.isTypeAliasDeclaration(node) ? symbol.name : undefined);
      if (!ts.isVariableDeclaration(node)) return textOf(node);
      return `const ${textOf(node).replace(/\w+( \| \w+)+(?=[,>])/g, sorted)}`;
    });
  };

  const sections = modules.map(({ name, symbols }) => {
    const lines = symbols.flatMap((alias) => {
      const symbol = resolved(alias);
      if (!symbol.declarations!.some(isOurs)) return `${alias.name}, from a dependency`;
      checkComment(symbol, alias.name);
      const [heading, ...members] = linesOf(symbol);
      const isTypeOnly =
        symbol.flags & ts.SymbolFlags.Value && alias.declarations!.some(ts.isTypeOnlyExportDeclaration);
      if (!isTypeOnly) return [heading, ...members];
      return [`${heading} (as a type only)`, ...members.filter((line) => !line.startsWith('  constructor('))];
    });
    return [`# ${name}`, ...lines].join('\n');
  });
  // Reading a part may find more of them, which the loop then reaches too.
  const inherited: string[] = [];
  for (const part of parts) inherited.push(linesOf(part).join('\n'));
  sections.push(['# What those inherit or are made of. These names are not public.', ...inherited.sort()].join('\n'));
  return { text: sections.join('\n\n'), unnameable: [...unnameable], undocumented: [...undocumented] };
}
