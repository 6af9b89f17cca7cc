import { expect } from 'chai';
import { Bean, Configuration, defineBean, loggerFor, providerOf, run, SectionContributor, token } from 'haricot';
import { compare, explain, inspect } from 'haricot/explain';
import {
  AuthenticationProvider,
  EnableWebSecurity,
  InMemoryUserDetailsManager,
  UserDetailsService,
} from 'haricot/security';

const Clock = token('Clock');

@EnableWebSecurity()
class App {
  @Bean(UserDetailsService)
  users() {
    return new InMemoryUserDetailsManager();
  }
}

async function explained(sources, options = {}) {
  const inspection = await inspect(sources, { args: [], env: {}, ...options });
  await inspection.close();
  const { explanation } = inspection;
  return { ...explanation, bean: (label) => explanation.beans.find((bean) => bean.label === label)! };
}

describe('inspect', () => {
  it('says where each bean comes from, and which bean made a default back off', async () => {
    const { bean } = await explained(App);
    const users = bean('App.users');
    const configuration = bean('UserDetailsServiceAutoConfiguration');
    expect(users).to.include({ origin: 'app', declaredIn: bean('App').id, included: true });
    expect(bean('AuthenticationConfiguration').origin).to.equal('framework');
    expect(configuration).to.include({ origin: 'auto-configuration', included: false });
    expect(configuration.skipped!.because).to.deep.equal([users.id]);
    expect(bean(`${configuration.label}.inMemoryUserDetailsManager`).skipped).to.deep.include({
      with: configuration.id,
      because: [users.id],
    });
  });

  it('names a provider that is a plain object after its contract, and links it to its bean', async () => {
    const provider = defineBean(AuthenticationProvider, () => ({
      supports: () => true,
      authenticate: () => undefined,
    }));
    const { sections, bean } = await explained([App, provider]);
    const [node] = sections[0].nodes[0].children!;
    expect(node).to.include({ label: 'AuthenticationProvider', bean: bean('authenticationProvider').id });
  });

  it('finds the configuration of a static method', async () => {
    @Configuration()
    class Clocks {
      @Bean(Clock)
      static wall() {
        return {};
      }
    }
    const { bean } = await explained(Clocks);
    expect(bean('Clocks.wall').declaredIn).to.equal(bean('Clocks').id);
  });

  it('rejects a name to leave out that no bean has', async () => {
    const error = await explained(App, { without: ['nobody'] }).catch((error) => error);
    expect(error.code).to.equal('UNKNOWN_BEAN');
  });

  it('masks a secret that comes through a placeholder, or has several lines', async () => {
    const properties = { 'a.key': '${SIGNING}', 'b.key': '${NONE:fallback1}', 'c.key': 'one\ntwo', 'd.key': '${NONE}' };
    const leaky = defineBean(
      Clock,
      (logger) => {
        logger.info('hunter22, fallback1, one\ntwo');
        return {};
      },
      {
        inject: [loggerFor('app')],
      },
    );
    const { log } = await explained([leaky], { properties, env: { SIGNING: 'hunter22' } });
    expect(log).to.deep.equal(['INFO [app] ******, ******, ******']);
  });

  it('masks secrets in the log and in a failure, and closes what was made', async () => {
    let isClosed = false;
    const first = defineBean(token('First'), () => ({ close: () => (isClosed = true) }));
    const leaky = defineBean(
      Clock,
      (logger) => {
        logger.info('Signing with hunter22');
        throw new Error('cannot reach postgres://ada:s3@cret@localhost/db');
      },
      { inject: [loggerFor('app')] },
    );
    const { log, failure, beans } = await explained([first, leaky], { properties: { 'app.signing-key': 'hunter22' } });
    expect(log).to.deep.equal(['INFO [app] Signing with ******']);
    expect(failure!.message).to.include('postgres://ada:******@localhost/db');
    expect(beans.map(({ name }) => name)).to.include('clock');
    expect(isClosed).to.equal(true);
  });
});

describe('explain', () => {
  it("has a running app's late uses and its starters' sections", async () => {
    const Alarm = token<{ ring(): unknown }>('Alarm');
    const clock = {};
    const context = await run(
      [
        defineBean(Clock, () => clock),
        defineBean(Alarm, (clocks) => ({ ring: () => clocks.getIfAvailable() }), { inject: [providerOf(Clock)] }),
        defineBean(SectionContributor, () => (_, beanOf) => [
          { id: 'time', title: 'Time', nodes: [{ label: 'wall', bean: beanOf(clock) }] },
        ]),
      ],
      { args: [], shutdownHook: false, exitOnFailure: false },
    );
    await context.getBean(Alarm).ring();
    const { beans, sections } = await explain(context).finally(() => context.close());
    const { id } = beans.find(({ name }) => name === 'clock')!;
    expect(beans.find(({ name }) => name === 'alarm')!.uses).to.deep.equal([id]);
    expect(sections[0].nodes[0].bean).to.equal(id);
  });
});

describe('compare', () => {
  it('finds nothing between two starts of one app', async () => {
    const changes = compare(
      await explained(App, { without: ['users'] }),
      await explained(App, { without: ['App.users'] }),
    );
    expect(changes).to.deep.include({
      beans: { added: [], removed: [] },
      conditions: [],
      log: { added: [], removed: [] },
    });
    expect(changes.sections.map(({ changed }) => changed)).to.deep.equal([false, false]);
  });

  it('marks the one node that was swapped', async () => {
    const { sections } = compare(await explained(App), await explained(App, { without: ['users'] }));
    const parts = sections[0].nodes[0].children![0].children!;
    expect(parts.map(({ change }) => change)).to.deep.equal(['removed', 'added', undefined]);
    expect(sections[1].changed).to.equal(false);
  });
});
