import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { root } from '../../scripts/set-up.js';
import { expectTrueLines } from '../support/steps.js';
import { useScratchProject } from './scratch-project.js';

const PROGRAM = readFileSync(join(root, 'test/toolchains/fixtures/two-chains.ts'), 'utf8');
const lineWith = (text) => PROGRAM.split('\n').findIndex((line) => line.includes(text)) + 1;

describe('haricot explain --steps', function () {
  this.timeout(120_000);
  const project = useScratchProject();
  const { write, haricot } = project;
  before(() => write('app.ts', PROGRAM));

  it('links every step to its line, from the sources', async () => {
    const { stdout } = await haricot('explain', 'app.ts', '--steps', '--json');
    expectTrueLines(JSON.parse(stdout).steps, project.folder);
  });

  it('prints numbered, indented steps with their lines', async () => {
    const { stdout, code } = await haricot('explain', 'app.ts', '--steps');
    expect(code).to.equal(0);
    expect(stdout).to.match(/^ +1 {2}Read the app's own classes/);
    expect(stdout).to.include(
      `│ │ │ Apply FormLoginConfigurer to HttpSecurity #2. (app.ts:${lineWith('.formLogin()')})`,
    );
    expect(stdout).not.to.include('\x1b');
    expect(stdout).not.to.include('secret');
  });

  it('shows only the steps about a NAME, in the app without a bean', async () => {
    const { stdout } = await haricot('explain', 'app.ts', 'HttpSecurity', '--steps', '--without', 'api');
    expect(stdout).to.include('App.pages gets HttpSecurity #1.');
    expect(stdout).not.to.include('Read App');
    expect(stdout).not.to.include('FormLoginConfigurer');
  });

  it('ends in the failure of an app that cannot start', async () => {
    write('broken.ts', PROGRAM.replace('users() {', "users() { throw new Error('down\\x1b[2J');"));
    const { stdout, code } = await haricot('explain', 'broken.ts', '--steps');
    expect(code).to.equal(1);
    expect(stdout).to.match(/Creating App\.users fails: Error: down\\u001b\[2J[^]*\n\nThe app cannot start: /);
    expect(stdout).not.to.include('\x1b');
    expect(stdout).not.to.include('has built the chain');
  });
});
