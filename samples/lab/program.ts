import type { Ticked } from './switches.js';

/** The files of an app, by name. The page shows exactly this text, and the lab compiles and runs it. */
export type Program = { 'app.ts': string; 'application.yml'?: string };

export const LAST_LINE = 'await run(App);';

const EXPORTS = {
  express: ['Router'],
  haricot: ['Bean', 'Import', 'Order', 'Primary', 'run'],
  'haricot/ott': ['OneTimeTokenGenerationSuccessHandler', 'OneTimeTokenStarter'],
  'haricot/security': [
    'AuthenticationManager',
    'AuthenticationProvider',
    'BadCredentialsException',
    'BCryptPasswordEncoder',
    'DaoAuthenticationProvider',
    'EnableWebSecurity',
    'HttpSecurity',
    'InMemoryUserDetailsManager',
    'PasswordEncoder',
    'ProviderManager',
    'SecurityFilterChain',
    'User',
    'UserDetailsService',
    'UsernamePasswordAuthenticationToken',
  ],
  'haricot/web': ['Routes'],
};

const ROUTES = `
  @Bean(Routes)
  routes() {
    const paths = ['/', '/admin', '/api'];
    return Router().get(paths, (req, res) => res.send('Hello'));
  }`;

const ENCODER = `
  @Bean(PasswordEncoder)
  encoder() {
    return new BCryptPasswordEncoder();
  }`;

const PROVIDER = `
  @Bean(AuthenticationProvider)
  provider(): AuthenticationProvider {
    const Token = UsernamePasswordAuthenticationToken;
    return {
      supports: (type) => type === Token,
      authenticate({ name, credentials }) {
        if (name !== 'carol' || credentials !== 'secret')
          throw new BadCredentialsException('Bad credentials');
        return Token.authenticated(name, null, ['ROLE_USER']);
      },
    };
  }`;

const MANAGER = `
  @Bean(AuthenticationManager)
  manager() {
    const dave = User.withUsername('dave').password('{noop}secret');
    const users = new InMemoryUserDetailsManager(dave.roles('USER').build());
    return new ProviderManager(new DaoAuthenticationProvider(users));
  }`;

const chain = (links: boolean): string => `
  @Bean(SecurityFilterChain, { inject: [HttpSecurity] })
  chain(http: HttpSecurity) {
    return http
      .authorizeHttpRequests((rules) => {
        rules.requestMatchers('/admin/**').hasRole('ADMIN');
        rules.anyRequest().authenticated();
      })
      .sessionManagement((each) => each.maximumSessions(1))
      .formLogin()${links ? '\n      .oneTimeTokenLogin()' : ''}
      .build();
  }`;

const API = `
  // HttpSecurity is a prototype: each chain gets a new one.
  @Bean(SecurityFilterChain, { inject: [HttpSecurity] })
  @Order(1)
  api(http: HttpSecurity) {
    return http
      .securityMatcher('/api/**')
      .authorizeHttpRequests((rules) => rules.anyRequest().authenticated())
      .sessionManagement((each) => each.sessionCreationPolicy('stateless'))
      .httpBasic()
      .build();
  }`;

const LINKS = `
  // The lab shows you these links. A real app would mail them.
  readonly outbox: string[] = [];

  @Bean(OneTimeTokenGenerationSuccessHandler)
  links(): OneTimeTokenGenerationSuccessHandler {
    return {
      handle: (req, { tokenValue }) =>
        this.outbox.push('/login/ott?token=' + tokenValue),
    };
  }`;

const DIRECTORY = `
  @Bean(Routes, { inject: [UserDetailsService] })
  directory(users: UserDetailsService) {
    return Router().get('/roles/:name', async (req, res) => {
      const user = await users.loadUserByUsername(req.params.name);
      res.json(user?.authorities);
    });
  }`;

const BCRYPT_OF_SECRET = '$2b$10$xk5PhX3erfOdQnStDbwNxuf0hLt9i6o6nv1LZBVfrUHXfrqISy9RW';

/** With an encoder bean, the property counts as encoded already. */
const properties = (encoded: boolean): string => `security:
  user:
    name: erin
    password: ${encoded ? `${BCRYPT_OF_SECRET} # secret` : 'secret'}
`;

/** The program that someone would write to have the ticked beans. */
export function programFor(ticked: Ticked): Program {
  const encoded = ticked.has('encoder');
  const links = ticked.has('links');
  const beans = [
    ROUTES,
    ticked.has('users') && userService({ bean: 'users', name: 'ada', role: 'USER', encoded }),
    ticked.has('staff') &&
      userService({ bean: 'staff', name: 'bob', role: 'ADMIN', encoded, primary: ticked.has('primary') }),
    encoded && ENCODER,
    ticked.has('provider') && PROVIDER,
    ticked.has('manager') && MANAGER,
    ticked.has('chain') && chain(links),
    ticked.has('api') && API,
    links && LINKS,
    ticked.has('directory') && DIRECTORY,
  ].filter(Boolean);
  const decorators = `@EnableWebSecurity()${links ? '\n@Import(OneTimeTokenStarter)' : ''}`;
  const body = `${decorators}\nclass App {${beans.join('\n')}\n}\n\n${LAST_LINE}\n`;
  return {
    'app.ts': `${importsFor(body)}\n\n${body}`,
    ...(ticked.has('properties') && { 'application.yml': properties(encoded) }),
  };
}

function userService(options: {
  bean: string;
  name: string;
  role: string;
  encoded: boolean;
  primary?: boolean;
}): string {
  const { bean, name, role, encoded, primary } = options;
  return `
  @Bean(UserDetailsService${encoded ? ', { inject: [PasswordEncoder] }' : ''})${primary ? '\n  @Primary()' : ''}
  ${encoded ? `async ${bean}(encoder: PasswordEncoder)` : `${bean}()`} {
    return new InMemoryUserDetailsManager(
      User.withUsername('${name}')
        .password(${encoded ? "await encoder.encode('secret')" : "'{noop}secret'"})
        .roles('${role}')
        .build(),
    );
  }`;
}

function importsFor(body: string): string {
  const words = new Set(body.match(/\w+/g));
  return Object.entries(EXPORTS)
    .flatMap(([module, names]) => {
      const used = names.filter((name) => words.has(name));
      if (used.length === 0) return [];
      const list = used.length > 3 ? `\n${used.map((name) => `  ${name},\n`).join('')}` : ` ${used.join(', ')} `;
      return `import {${list}} from '${module}';`;
    })
    .join('\n');
}
