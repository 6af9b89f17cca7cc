import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { loggerFor, token } from 'haricot';
import { ApplicationContextRunner } from 'haricot/test';
import ts from 'typescript';
import { logThroughPino } from './pino-app.js';

describe('log levels', () => {
  const speak = (log) => ['debug', 'info', 'warn', 'error'].map((level) => log[level](level[0]));
  const app = (level) =>
    new ApplicationContextRunner()
      .withProperties({ logging: { level } })
      .withBean(token('Speaker'), speak, { inject: [loggerFor('shop.cart')] });

  for (const [levels, expected] of [
    [{}, 'iwe'],
    [{ root: 'WARN' }, 'we'],
    [{ root: 'error', shop: 'TRACE' }, 'diwe'],
    [{ shop: 'debug', 'shop.cart': 'off' }, ''],
    [{ sho: 'off', 'shop.cart.item': 'off' }, 'iwe'],
  ]) {
    it(`writes "${expected}" for ${JSON.stringify(levels)}`, () =>
      app(levels).run((_, log) =>
        expect(
          log
            .filter((line) => /^\w+ .$/.test(line))
            .map((line) => line.at(-1))
            .join(''),
        ).to.equal(expected),
      ));
  }

  it('rejects an unknown level', async () => {
    expect((await app({ shop: 'loud' }).failure()).code).to.equal('INVALID_PROPERTY');
  });
});

describe('a pino logger', () => {
  it('keeps its level, except where a property names another', async () => {
    const lines = await logThroughPino('warn', { 'logging.level.shop': 'debug' });
    expect(lines.map(({ logger, level }) => `${logger} ${level}`).join()).to.equal(
      'shop.cart 20,shop.cart 30,shop.cart 40,shop.cart 50,mail 40,mail 50',
    );
  });

  it("is given an error's stack and causes, and not its other properties", async () => {
    const error = Object.assign(new Error('query failed', { cause: new Error('no disk') }), { bindings: ['hunter2'] });
    const [line] = await logThroughPino('error', {}, error);
    expect(line.err.stack).to.include('query failed').and.include('no disk');
    expect(JSON.stringify(line)).not.to.include('hunter2');
  });

  it('type-checks as the logger option', function () {
    this.timeout(120_000);
    const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
    const { config } = ts.readConfigFile(path('../../../tsconfig.json'), ts.sys.readFile);
    const { options } = ts.parseJsonConfigFileContent(config, ts.sys, path('../../..'));
    const program = ts.createProgram([path('pino-app.ts')], options);
    const faults = program.getSemanticDiagnostics(program.getSourceFile(path('pino-app.ts')));
    expect(faults.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))).to.eql([]);
  });
});
