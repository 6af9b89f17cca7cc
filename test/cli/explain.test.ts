import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import ts from 'typescript';
import { root } from '../../scripts/set-up.js';
import { useScratchProject } from './scratch-project.js';

const PROGRAM = readFileSync(join(root, 'samples/own-users/app.ts'), 'utf8');
const LINE = PROGRAM.split('\n').findIndex((line) => line.includes('users()')) + 1;
const BACKED_OFF = `UserDetailsServiceAutoConfiguration: because of App.users (app.ts:${LINE})`;

const TWO_CLOCKS = `import { Bean, Configuration, Primary, Profile, run, token } from 'haricot';
const Clock = token('Clock');
@Configuration()
class App {
  @Bean(Clock) wall() { return {}; }
  @Bean(Clock) atomic() { return {}; }
  @Bean(Clock) @Primary @Profile('dev') fake() { return {}; }
  @Bean(token('Alarm'), { inject: [Clock] }) alarm(clock) { return {}; }
}
await run(App);`;

describe('haricot explain', function () {
  this.timeout(120_000);
  const { write, haricot } = useScratchProject();
  before(() => {
    write('app.ts', PROGRAM);
    write('clocks.ts', TWO_CLOCKS);
  });

  it('leads with the bean that switched a default off, and fits one screen', async () => {
    const { stdout, code } = await haricot('explain', 'app.ts');
    const lines = stdout.trimEnd().split('\n');
    expect(code).to.equal(0);
    expect(lines[1]).to.equal(`  ${BACKED_OFF}`);
    expect(lines.length).to.be.at.most(30);
    expect(lines.filter((line) => line.length > 100)).to.deep.equal([]);
    expect(stdout).not.to.include('\x1b');
    expect(stdout).not.to.include('secret');
  });

  it('finds the TypeScript line from a compiled entry', async () => {
    const compilerOptions = { target: 'es2022', module: 'esnext', sourceMap: true } as never;
    const { outputText, sourceMapText } = ts.transpileModule(PROGRAM, { fileName: 'app.ts', compilerOptions });
    write('dist/app.js.map', JSON.stringify({ ...JSON.parse(sourceMapText!), sources: ['../app.ts'] }));
    expect((await haricot('explain', write('dist/app.js', outputText))).stdout).to.include(BACKED_OFF);
  });

  it('shows the generated user coming back, with its password masked', async () => {
    const { stdout, stderr } = await haricot('explain', 'app.ts', '--without', 'users', '--json');
    const { changes } = JSON.parse(stdout);
    expect(changes.beans.added.map(({ name }) => name)).to.include('inMemoryUserDetailsManager');
    expect(changes.log.added).to.include('WARN [security] Using generated security password: ******');
    expect(stdout + stderr).not.to.match(/[0-9a-f]{8}-[0-9a-f]{4}-/);
  });

  it('explains a type in an app that cannot start', async () => {
    const { stdout, code } = await haricot('explain', 'clocks.ts', 'Clock');
    expect(code).to.equal(1);
    expect(stdout).to.include('The app cannot start');
    expect(stdout).to.include('Clock: there are 2 beans and no single @Primary one, so none wins');
    expect(stdout).to.include('Skipped App.fake (clocks.ts:7)');
  });

  it('passes properties on to the app, and says which bean is chosen and what uses it', async () => {
    const { stdout, code } = await haricot('explain', 'clocks.ts', 'Clock', '--', '--profiles.active=dev');
    expect(code).to.equal(0);
    expect(stdout).to.include('App.fake wins among 3, as it is @Primary');
    expect(stdout).to.include('used by App.alarm (clocks.ts:8)');
  });

  it('says when leaving a bean out would let the app start', async () => {
    const { stdout, code } = await haricot('explain', 'clocks.ts', '--without', 'wall');
    expect(code).to.equal(0);
    expect(stdout).to.include('The app would start.');
  });

  it('offers similar names for one that it does not know', async () => {
    const { stderr, code } = await haricot('explain', 'app.ts', 'UserDetailService');
    expect(code).to.equal(2);
    expect(stderr).to.match(/Similar[^]*UserDetailsService/);
  });
});
