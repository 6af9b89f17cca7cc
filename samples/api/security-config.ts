import { Bean, Import, Order, qualified } from 'haricot';
import {
  CorsConfigurationSource,
  EnableWebSecurity,
  HttpSecurity,
  InMemoryUserDetailsManager,
  PasswordEncoder,
  PasswordEncoderFactories,
  SecurityFilterChain,
  UrlBasedCorsConfigurationSource,
  User,
  UserDetailsService,
  UsernamePasswordAuthenticationFilter,
  WebSecurityCustomizer,
  type Authentication,
  type RequestAuthorizationContext,
} from 'haricot/security';
import { SessionTypes } from 'haricot/session';
import { Accounts } from './accounts.js';
import { CaptchaConfigurer } from './captcha/captcha-configurer.js';
import { Captchas } from './captcha/captchas.js';
import { EmailLoginFilter, EmailProvider, EmailToken } from './email-login.js';
import { loggedIn, loggedOut, jsonError } from './json-responses.js';

@EnableWebSecurity()
@Import(Accounts, Captchas)
export class SecurityConfig {
  @Bean(SecurityFilterChain, { inject: [HttpSecurity, Accounts, PasswordEncoder] })
  api(http: HttpSecurity, accounts: Accounts, encoder: PasswordEncoder): Promise<SecurityFilterChain> {
    const login = new EmailLoginFilter('/api/login', {
      successHandler: loggedIn,
      failureHandler: jsonError(401, 'bad_credentials'),
    });
    return http
      .authorizeHttpRequests((rules) => {
        rules.requestMatchers('/api/users/{name}/**').access(isOwnerOrAdmin);
        rules.requestMatchers('/api/**').authenticated();
      })
      .authenticationProvider(new EmailProvider(accounts, encoder))
      .addFilterAt(login, UsernamePasswordAuthenticationFilter)
      .with(new CaptchaConfigurer(), (captcha) => captcha.imageUrl('/api/captcha').protect('/api/login'))
      .logout((logout) => logout.logoutUrl('/api/logout').logoutSuccessHandler(loggedOut))
      .exceptionHandling((errors) =>
        errors
          .authenticationEntryPoint(jsonError(401, 'login_required'))
          .accessDeniedHandler(jsonError(403, 'forbidden')),
      )
      .sessionManagement((sessions) =>
        sessions.maximumSessions(3).expiredSessionStrategy(jsonError(401, 'session_expired')),
      )
      .requestCache((cache) => cache.disable())
      .csrf((csrf) => csrf.spa())
      .cors()
      .build();
  }

  @Bean(SecurityFilterChain, { inject: [HttpSecurity, qualified(UserDetailsService, 'operators')] })
  @Order(1)
  operations(http: HttpSecurity, operators: UserDetailsService): Promise<SecurityFilterChain> {
    return http
      .securityMatcher('/ops/**')
      .authorizeHttpRequests((rules) => rules.anyRequest().hasRole('OPS'))
      .userDetailsService(operators)
      .httpBasic()
      .exceptionHandling((errors) => errors.accessDeniedHandler(jsonError(403, 'forbidden')))
      .sessionManagement((sessions) => sessions.sessionCreationPolicy('stateless'))
      .build();
  }

  @Bean(UserDetailsService)
  operators(): UserDetailsService {
    return new InMemoryUserDetailsManager(User.withUsername('ops').password('{noop}ops-secret').roles('OPS').build());
  }

  @Bean(PasswordEncoder)
  passwordEncoder(): PasswordEncoder {
    return PasswordEncoderFactories.createDelegatingPasswordEncoder();
  }

  @Bean(CorsConfigurationSource)
  frontEnd(): CorsConfigurationSource {
    return new UrlBasedCorsConfigurationSource().registerCorsConfiguration('/api/**', {
      allowedOrigins: ['http://localhost:5173'],
      allowedMethods: ['GET', 'POST'],
      allowedHeaders: ['Content-Type', 'X-XSRF-TOKEN'],
      allowCredentials: true,
    });
  }

  @Bean(WebSecurityCustomizer)
  ignoredPaths(): WebSecurityCustomizer {
    return (web) => web.ignoring().requestMatchers('/health');
  }

  /** Registers `EmailToken`, so that it keeps its class when a session is loaded. */
  @Bean(SessionTypes)
  tokenTypes(): SessionTypes {
    return { 'api.EmailToken': EmailToken };
  }
}

function isOwnerOrAdmin(caller: Authentication, { variables, authorities }: RequestAuthorizationContext): boolean {
  // The anonymous visitor has a name too, so the name alone is not enough.
  return authorities.includes('ROLE_ADMIN') || (authorities.includes('ROLE_USER') && caller.name === variables.name);
}
