// The plugin's own theme spends several headings on each method. This one spends a line.
import { posix, relative } from 'node:path';
import { ReflectionKind } from 'typedoc';
import { MarkdownTheme, ModuleRouter } from 'typedoc-plugin-markdown';
import { root } from '../set-up.js';
import { formsOf, inheritedMethodsOf, membersOf, referencesIn } from './members.js';
import { genericNameOf, kindOf, signatureOf } from './signatures.js';
import { unexported } from './unexported-types.js';

const NOTICE = '<!-- Generated from the TSDoc by `npm run docs:api`. Edit the comments in the source. -->';

const code = (text) => (text.includes('`') ? `\`\` ${text} \`\`` : `\`${text}\``);
const blocks = (...parts) => parts.flat(Infinity).filter(Boolean).join('\n\n');
const oneLine = (text) => text.replace(/\s*\n\s*/g, ' ');
const pageOf = (module) => module.name.replace(/^[^/]+\//, '').replaceAll('/', '-');
const sourceOf = ({ sources }) => relative(root, sources[0].fullFileName).replaceAll('\\', '/');

/** Compares code points, so that the order does not depend on the machine's locale. */
const compare = (a, b) => Number(a > b) - Number(a < b);

/** A page's names in alphabetical order, exports first. A constant and a type of one name are one entry. */
function entriesOf(module) {
  const anchors = new Map();
  const names = [...new Set(module.children.map(({ name }) => name))];
  return names
    .map((name) => ({ name, declarations: module.children.filter((child) => child.name === name) }))
    .map((entry) => ({ ...entry, slug: entry.name.toLowerCase(), isExported: !unexported.has(entry.declarations[0]) }))
    .sort((a, b) => b.isExported - a.isExported || compare(a.slug, b.slug) || compare(a.name, b.name))
    .map((entry) => {
      // GitHub numbers the anchors of headings that differ only in case, such as `Token` and `token`.
      const count = anchors.get(entry.slug) ?? 0;
      anchors.set(entry.slug, count + 1);
      return { ...entry, anchor: count > 0 ? `${entry.slug}-${count}` : entry.slug };
    });
}

/** One page for each subpath: `haricot/security/jwt` is `security-jwt.md`. */
export class SubpathRouter extends ModuleRouter {
  getIdealBaseName(reflection) {
    return reflection.kindOf(ReflectionKind.Module) ? pageOf(reflection) : super.getIdealBaseName(reflection);
  }
}

export class CompactTheme extends MarkdownTheme {
  #entries;
  #page;
  #helpers;

  render(page) {
    this.#entries ??= new Map(page.project.children.map((module) => [module, entriesOf(module)]));
    this.#page = page.model;
    this.#helpers = this.getRenderContext(page).helpers;
    return `${blocks(NOTICE, page.model.isProject() ? this.#index(page.model) : this.#subpath(page.model))}\n`;
  }

  #index({ children: modules }) {
    const exportsOf = (module) => this.#entries.get(module).filter(({ isExported }) => isExported);
    const row = (module) => `| [${code(module.name)}](${pageOf(module)}.md) | ${oneLine(this.#summary(module))} |`;
    return [
      '# API reference',
      'Every export, by the subpath from which it is imported. [The manual](../../README.md) shows how they fit together.',
      ['| subpath | what it holds |', '| --- | --- |', ...modules.map(row)].join('\n'),
      modules.map((module) => [
        `## ${module.name}`,
        exportsOf(module)
          .map(({ declarations }) => this.#link(declarations[0]))
          .join(' ·\n'),
      ]),
    ];
  }

  #subpath(module) {
    const entries = this.#entries.get(module);
    const others = entries.filter(({ isExported }) => !isExported);
    return [
      `# ${module.name}`,
      this.#summary(module),
      `[Index of names](README.md#${module.name.replaceAll('/', '')})`,
      entries.filter(({ isExported }) => isExported).map((entry) => this.#entry(entry, '##')),
      others.length > 0 && ['## Types that are not exported', 'The exports above take, return or extend these.'],
      others.map((entry) => this.#entry(entry, '###')),
    ];
  }

  #entry({ name, declarations }, level) {
    const [first] = declarations;
    if (first.isReference()) {
      const target = first.getTargetReflectionDeep();
      return [`${level} ${name}`, `The same as ${this.#link(target)} in ${code(target.parent.name)}.`];
    }
    const links = (types) => types.map(({ reflection, name }) => (reflection ? this.#link(reflection) : code(name)));
    const facts = [
      declarations.map(kindOf).join(' and '),
      first.kindOf(ReflectionKind.ClassOrInterface) && genericNameOf(first) && code(genericNameOf(first)),
      first.extendedTypes?.length && `extends ${links(first.extendedTypes).join(', ')}`,
      first.implementedTypes?.length && `implements ${links(first.implementedTypes).join(', ')}`,
      `[source](../../${sourceOf(first)})`,
    ];
    // A constant and its type often share one comment.
    const parts = declarations.map((declaration) => this.#declaration(declaration));
    const prose = new Set(parts.flatMap(({ prose }) => prose));
    return [
      `${level} ${name}`,
      facts.filter(Boolean).join(' · '),
      [...prose],
      parts.flatMap(({ lines }) => lines).join('\n'),
    ];
  }

  #declaration(declaration) {
    // The members of an object type are listed, in place of one long line.
    const object = declaration.type?.declaration?.children && declaration.type.declaration;
    const forms = object ? [] : formsOf(declaration).filter((form) => form.type);
    const main = [declaration, forms[0]].find((form) => form?.comment);
    const rank = (member) => (member.kindOf(ReflectionKind.Constructor) ? 0 : this.#addedBy(member) ? 2 : 1);
    const members = membersOf(object || declaration).sort((a, b) => rank(a) - rank(b));
    const lines = [
      ...[...forms, ...(declaration.indexSignatures ?? [])].map((form) => this.#line(form, main)),
      ...members.flatMap((member) => formsOf(member).map((form, i, all) => this.#line(form, all[i - 1]))),
      ...[...inheritedMethodsOf(declaration)].map(
        ([base, names]) => `- From ${this.#link(base)}: ${names.map(code).join(', ')}`,
      ),
    ];
    return { prose: main ? [this.#summary(main), this.#examples(main)] : [], lines };
  }

  /** The other subpath that adds a member by declaration merging, as `haricot/totp` adds `http.totp()`. */
  #addedBy(member) {
    if (!member.parent.kindOf(ReflectionKind.Class) || !member.kindOf(ReflectionKind.Method)) return undefined;
    if (sourceOf(member) === sourceOf(member.parent)) return undefined;
    const modules = [...this.#entries.keys()];
    return modules.findLast((module) => sourceOf(member).startsWith(`${posix.dirname(sourceOf(module))}/`));
  }

  /** A list item: the signature, its comment unless that of `previous` says the same, and links to its types. */
  #line(form, previous) {
    const owner = form.isSignature() ? form.parent : form;
    const isNew = (each) => each.comment && (!previous || this.#summary(each) !== this.#summary(previous));
    const commented = [form, ...(previous ? [] : [owner])].find(isNew);
    const addedBy = this.#addedBy(owner);
    const notes = [
      ...(form.parameters ?? []).filter(({ comment }) => comment).map((p) => `${code(p.name)}: ${this.#summary(p)}`),
      ...(form.comment?.getTags('@returns') ?? []).map(({ content }) => `Returns ${this.#text(content)}`),
      ...(form.comment?.getTags('@throws') ?? []).map(({ content }) => `Throws ${this.#text(content)}`),
    ];
    const references = referencesIn(...(form.parameters ?? []).map(({ type }) => type), form.type);
    const targets = references
      .map(({ reflection }) => reflection)
      .filter((target) => this.#isWorthALink(target, owner));
    const links = [...new Set(targets.map((target) => this.#link(target)))];
    const text = [
      commented && oneLine(this.#summary(commented)),
      addedBy && `Added by ${code(addedBy.name)}.`,
      links.length > 0 && `See ${links.join(', ')}.`,
    ]
      .filter(Boolean)
      .join(' ');
    return [
      `- ${code(signatureOf(form))}${text && ` — ${text}`}`,
      ...notes.map((note) => `  - ${oneLine(note)}`),
      commented && this.#examples(commented).replace(/^(?=.)/gm, '  '),
    ]
      .filter(Boolean)
      .join('\n');
  }

  #isWorthALink(target, from) {
    if (!target?.parent?.kindOf(ReflectionKind.Module)) return false;
    return ![from.name, from.parent.name, 'Awaitable', 'Customizer'].includes(target.name);
  }

  #link({ name, parent: module }) {
    const { anchor } = this.#entries.get(module).find((entry) => entry.name === name);
    return `[${name}](${module === this.#page ? '' : `${pageOf(module)}.md`}#${anchor})`;
  }

  #text(parts) {
    return this.#helpers.getCommentParts(parts).trim();
  }

  #summary({ comment }) {
    return this.#text(comment?.summary ?? []);
  }

  #examples({ comment }) {
    return blocks(comment.getTags('@example').map(({ content }) => this.#text(content)));
  }
}
