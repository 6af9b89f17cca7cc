import { expect } from 'chai';
import { Router } from 'express';
import { Autowired, Bean, BeanPostProcessor, decorate, EventListener, PostConstruct, Service } from 'haricot';
import { explain } from 'haricot/explain';
import * as security from 'haricot/security';
import { ApplicationContextRunner } from 'haricot/test';
import ts from 'typescript';
import { appWith, visit } from '../../support/secured-app.js';

const { AuthorizationDeniedEvent, EnableMethodSecurity, PermissionEvaluator, PostAuthorize, PreAuthorize } = security;
const { RoleHierarchy, RoleHierarchyImpl, Secured, SecurityContext, SecurityContextHolder } = security;
const { denyAll, hasRole, permitAll, UsernamePasswordAuthenticationToken } = security;

@EnableMethodSecurity()
class Enabled {}

const runner = new ApplicationContextRunner().withConfiguration(Enabled);
const DENIED = 'AccessDeniedException';

/** The result of an action, or the code or name of its error. */
async function outcome(action) {
  try {
    return await action();
  } catch (error) {
    return error.code ?? error.name;
  }
}

const as = (name, role) => (action) => {
  const token = UsernamePasswordAuthenticationToken.authenticated(name, undefined, [`ROLE_${role}`]);
  return outcome(() => SecurityContextHolder.run(new SecurityContext(token), action));
};
const [ada, bob] = [as('ada', 'ADMIN'), as('bob', 'USER')];
const withBean = (type, test, base = runner) =>
  base.withBean(type, () => new type()).run((context, log) => test(context.getBean(type), context, log));

const CLASSES = `
  class Vault {
    @PreAuthorize(hasRole('ADMIN')) open() { return 'opened'; }
    @Secured('ROLE_ADMIN') async empty() { return 'emptied'; }
    @PreAuthorize(async (caller, { args }) => args[0] === caller.name) async own(name) { return name; }
    @PreAuthorize(async () => true) hasty() { return 'ran'; }
    @PreAuthorize(() => 'yes') vague() { return 'ran'; }
    @PreAuthorize(hasRole('USER'))
    @PostAuthorize((caller, { returnObject }) => returnObject === caller.name) find(result) { return result; }
    @PreAuthorize((_, { hasPermission, args }) => hasPermission(args[0], 'read')) async read(x) { return x; }
    @PreAuthorize(hasRole('ADMIN')) *items() { yield 1; }
    indirect() { return this.open(); }
  }
  class Override extends Vault { open() { return 'overridden'; } }
  class Hidden extends Vault { open = () => 'field'; }
  class Base { inherited() { return 'inherited'; } }
  @PreAuthorize(hasRole('ADMIN'))
  class Office extends Base {
    plain() { return 'plain'; }
    @PreAuthorize(permitAll) lobby() { return 'lobby'; }
    @PostAuthorize(permitAll) both() { return 'both'; }
    arrow = () => 'arrow';
  }
  class Branch extends Office { added() { return 'added'; } }
  const misplaced = [
    () => { class A { @Secured('X') field = () => 1; } },
    () => { class A { @Secured('X') get value() { return 1; } } },
    () => { class A { @Secured('X') static method() {} } },
    () => { class A { @PostAuthorize(permitAll) *items() {} } },
  ];
  Object.assign(out, { Vault, Override, Hidden, Office, Branch, misplaced });`;

describe('method security', () => {
  for (const experimentalDecorators of [true, false]) {
    describe(`under ${experimentalDecorators ? 'legacy' : 'standard'} decorators`, () => {
      const c = {};
      before(() => {
        const code = ts.transpile(CLASSES, { target: ts.ScriptTarget.ES2022, experimentalDecorators });
        const scope = { out: c, PreAuthorize, PostAuthorize, Secured, hasRole, permitAll };
        new Function(...Object.keys(scope), code)(...Object.values(scope));
      });

      it('guards sync and async methods, generators, and calls on this', () =>
        withBean(c.Vault, async (vault) => {
          const calls = [() => vault.open(), () => vault.empty(), () => vault.indirect(), () => [...vault.items()]];
          expect(await Promise.all(calls.map(ada))).to.eql(['opened', 'emptied', 'opened', [1]]);
          expect(await Promise.all(calls.map(bob))).to.eql([DENIED, DENIED, DENIED, DENIED]);
          expect(await ada(() => typeof vault.open())).to.equal('string');
          expect(await bob(() => vault.empty().catch(() => 'rejected'))).to.equal('rejected');
        }));

      it('shows a rule the arguments and the result', () =>
        withBean(c.Vault, async (vault) => {
          expect(await bob(() => vault.own('bob'))).to.equal('bob');
          expect(await bob(() => vault.own('ada'))).to.equal(DENIED);
          expect(await bob(() => vault.find('bob'))).to.equal('bob');
          expect(await bob(() => vault.find('ada'))).to.equal(DENIED);
          expect(await bob(() => vault.find({ then: (resolve) => resolve('bob') }))).to.equal('bob');
          expect(await bob(() => vault.find(Promise.resolve('ada')))).to.equal(DENIED);
          expect(await ada(() => vault.find('ada'))).to.equal(DENIED);
        }));

      it('fails closed', () =>
        withBean(c.Vault, async (vault) => {
          expect(await ada(() => vault.hasty())).to.equal('ASYNC_RULE');
          expect(await ada(() => vault.vague())).to.equal(DENIED);
          expect(await ada(() => vault.read('x'))).to.equal(DENIED);
          expect(await ada(() => new c.Vault().open())).to.equal('NOT_A_BEAN');
          expect(await ada(() => new c.Office().plain())).to.equal('NOT_A_BEAN');
          expect(await ada(vault.open)).to.equal('NOT_A_BEAN');
          expect(await outcome(() => vault.open())).to.equal('AuthenticationCredentialsNotFoundException');
        }));

      it('does not start unless it is enabled', async () => {
        for (const type of [c.Vault, c.Override, c.Office]) {
          const failure = await new ApplicationContextRunner().withBean(type, () => new type()).failure();
          expect(failure.message).to.contain('@EnableMethodSecurity()');
        }
      });

      it('keeps the rule of a method that is overridden, or hidden by a field', async () => {
        for (const [type, result] of [
          [c.Override, 'overridden'],
          [c.Hidden, 'field'],
        ]) {
          await withBean(type, async (bean) => {
            expect([await ada(() => bean.open()), await bob(() => bean.open())]).to.eql([result, DENIED]);
          });
        }
      });

      it("applies a class's rule to each method without one of that kind, and warns of a field", () =>
        withBean(c.Branch, async (branch, _, log) => {
          for (const name of ['plain', 'inherited', 'added', 'both']) {
            expect([await ada(() => branch[name]()), await bob(() => branch[name]())]).to.eql([name, DENIED]);
          }
          expect(branch.lobby()).to.equal('lobby');
          expect(log.join()).to.contain('WARN Branch.arrow is a field');
        }));

      it('rejects a member that it cannot guard', async () => {
        expect(await Promise.all(c.misplaced.map(outcome))).to.eql(Array(4).fill('CANNOT_GUARD'));
      });

      it('follows the hierarchy, and an evaluator that needs the guarded bean', () =>
        withBean(
          c.Vault,
          async (vault) => {
            expect(await ada(() => vault.find('ada'))).to.equal('ada');
            expect([await bob(() => vault.read('x')), await bob(() => vault.read('y'))]).to.eql(['x', DENIED]);
          },
          runner
            .withBean(RoleHierarchy, () => RoleHierarchyImpl.fromHierarchy('ROLE_ADMIN > ROLE_USER'))
            .withBean(PermissionEvaluator, () => ({ hasPermission: async (_, x) => x === 'x' }), { inject: [c.Vault] }),
        ));
    });
  }

  class Safe {
    open() {
      return 'opened';
    }
  }
  decorate(Safe, [Service()], { open: [PreAuthorize(hasRole('ADMIN'))] });

  it('rejects an expression string, missing parentheses and a repeated decorator', async () => {
    expect(await outcome(() => PreAuthorize("hasRole('ADMIN')"))).to.equal('INVALID_RULE');
    expect(await outcome(() => decorate(class {}, [PreAuthorize]))).to.equal('INVALID_RULE');
    expect(await outcome(() => decorate(class {}, [Secured('A'), Secured('B')]))).to.equal('INVALID_RULE');
  });

  it('guards a bean that a post-processor needs, and one that it wraps', async () => {
    const wrap = { postProcessAfterInitialization: (bean) => (bean instanceof Safe ? new Proxy(bean, {}) : bean) };
    for (const inject of [[Safe], []]) {
      const test = async (safe) =>
        expect([await ada(() => safe.open()), await bob(() => safe.open())]).to.eql(['opened', DENIED]);
      await withBean(
        Safe,
        test,
        runner.withBean(BeanPostProcessor, () => wrap, { inject }),
      );
    }
  });

  it('fails start-up, naming the method, where the container calls a guarded one', async () => {
    @PreAuthorize(hasRole('ADMIN'))
    class Starts {
      @PostConstruct() init() {}
    }
    class Makes {
      @Bean(Safe) @Secured('ROLE_ADMIN') safe() {
        return new Safe();
      }
    }
    expect((await runner.withConfiguration(Starts).failure()).message).to.contain('Starts.init is guarded');
    expect((await runner.withConfiguration(Makes).failure()).message).to.contain('Makes.safe is guarded');
  });

  it('lets the container call what is marked permitAll', () => {
    @PreAuthorize(denyAll)
    class Wired {
      calls = [];
      @PreAuthorize(permitAll) @Autowired({ inject: [] }) wire() {
        this.calls.push('wire');
      }
      @PostConstruct() @PreAuthorize(permitAll) init() {
        this.calls.push('init');
      }
    }
    return withBean(Wired, ({ calls }) => expect(calls).to.eql(['wire', 'init']));
  });

  it('publishes a denial once, even to a listener that is denied itself', () => {
    const heard = [];
    class Listeners {
      @EventListener(AuthorizationDeniedEvent) hear({ target, rule, authentication }) {
        heard.push([target, rule, authentication.name]);
      }
      @EventListener(AuthorizationDeniedEvent) @PreAuthorize(denyAll) deaf() {}
    }
    const test = async (safe) => {
      expect(await bob(() => safe.open())).to.equal(DENIED);
      expect(heard).to.eql([['Safe.open', "hasRole('ADMIN')", 'bob']]);
    };
    return withBean(Safe, test, runner.withConfiguration(Listeners));
  });

  it('is listed by explain', () =>
    withBean(Safe, async (_, context) => {
      const [node] = (await explain(context)).sections.find(({ id }) => id === 'methods').nodes;
      expect(node.bean).to.be.a('number');
      expect(node).to.deep.include({
        label: 'Safe',
        children: [{ label: 'open', note: "@PreAuthorize hasRole('ADMIN')" }],
      });
    }));

  it("turns a denial in a route into the chain's 401, redirect or 403", () => {
    const safe = new Safe();
    const app = appWith(
      [
        (http) =>
          http
            .authorizeHttpRequests((rules) => rules.anyRequest().permitAll())
            .formLogin()
            .httpBasic(),
      ],
      Router().get('/safe', (_, res) => res.send(safe.open())),
    );
    return visit(
      app.withConfiguration(Enabled).withBean(Safe, () => safe),
      async ({ url }) => {
        const status = async (headers) => (await fetch(`${url}/safe`, { headers, redirect: 'manual' })).status;
        const basic = (name) => ({ authorization: `Basic ${btoa(`${name}:${name}-pw`)}` });
        const visitors = [basic('ada'), basic('bob'), { accept: 'application/json' }, { accept: 'text/html' }];
        expect(await Promise.all(visitors.map(status))).to.eql([200, 403, 401, 302]);
      },
    );
  });
});
