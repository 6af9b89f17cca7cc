import { expect } from 'chai';
import { command } from '../../cli/command.js';
import { Terminal } from '../../cli/terminal.js';
import { useScratchProject } from './scratch-project.js';

describe('the haricot command', function () {
  this.timeout(120_000);
  const { write, haricot } = useScratchProject();
  const bare = useScratchProject({ bare: true });

  it('has help, for itself and for a verb', async () => {
    expect((await command(['--help'])).output).to.match(/^ {2}explain /m);
    expect((await command(['explain', '--help'])).output).to.include('--without BEAN');
  });

  for (const [args, message] of [
    ['explode app.ts', 'there is no verb "explode"'],
    ['constructor', 'there is no verb'],
    ['explain', 'the entry file is missing'],
    ['explain app.ts a b', 'too many arguments'],
    ['explain app.ts --profiles.active=dev', 'Properties for the app go after --'],
    ['explain nowhere.js', 'there is no file nowhere.js'],
  ]) {
    it(`rejects \`haricot ${args}\``, async () => {
      const { error, exitCode } = await command(args.split(' '));
      expect(error).to.include(message);
      expect(exitCode).to.equal(2);
    });
  }

  it('gives an error as JSON too', async () => {
    const { output } = await command(['explain', 'nowhere.js', '--json']);
    expect(JSON.parse(output!).failure.code).to.equal('INVALID_ENTRY');
  });

  it('asks for tsx where the app has none, and Node cannot run the file', async () => {
    const { stderr, code } = await bare.haricot('explain', bare.write('app.tsx', ''));
    expect(stderr).to.include('npm install --save-dev tsx');
    expect(code).to.equal(2);
  });

  it("keeps the app's output out of the result, starts nothing, closes the beans, and ends despite timers", async () => {
    const entry = write(
      'noisy.js',
      `import { defineBean, Lifecycle, run } from 'haricot';
      console.log('loading');
      setInterval(() => {}, 1000);
      const server = { start: () => console.log('started'), stop() {}, close: () => console.log('closed') };
      setTimeout(() => run(defineBean(Lifecycle, () => server)).then(() => console.log('after run')), 20);`,
    );
    const { stdout, stderr, code } = await haricot('explain', entry, '--json');
    expect(JSON.parse(stdout).beans.map(({ name }) => name)).to.include('lifecycle');
    expect(stderr).to.equal('loading\nclosed\n');
    expect(code).to.equal(0);
  });

  it('says when the entry does not call run', async () => {
    const { stderr, code } = await haricot('explain', write('idle.js', 'export class App {}'));
    expect(stderr).to.include('idle.js did not call run() or secure()');
    expect(code).to.equal(2);
  });

  it('shows the error of an entry that throws', async () => {
    const { stderr, code } = await haricot('explain', write('broken.js', 'throw new Error("no luck");'));
    expect(stderr).to.match(/broken\.js could not be loaded[^]*no luck/);
    expect(code).to.equal(2);
  });

  it('uses colour on a terminal only, and escapes control characters in a name', () => {
    const red = (stream, env) => Terminal.of(stream, env).paint('red', 'a\x1b');
    expect(red({ isTTY: true }, {})).to.equal('\x1b[31ma\\u001b\x1b[39m');
    expect(red({ isTTY: true }, { NO_COLOR: '1' })).to.equal('a\\u001b');
    expect(red({}, {})).to.equal('a\\u001b');
  });
});
