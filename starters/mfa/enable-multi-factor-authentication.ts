import {
  andThen,
  Bean,
  Configuration,
  HaricotError,
  Import,
  Scope,
  type Awaitable,
  type ClassAnnotation,
} from 'haricot';
import {
  AbstractHttpConfigurer,
  AccessPrecondition,
  allOf,
  FormLoginConfigurer,
  type AccessRule,
  type Authentication,
  type HttpSecurity,
} from 'haricot/security';
import { enableFactors, FactorPages } from './enable-factors.js';
import { hasFactor } from './has-factor.js';

/** The options of `@EnableMultiFactorAuthentication`. */
export interface MultiFactorOptions {
  /** The factors that every user must prove, in the order in which they are asked for. With none, only your rules demand any. */
  readonly authorities: readonly string[];
  /** Which users must prove them; by default all. Only `false` exempts a user. */
  readonly when?: (caller: Authentication) => Awaitable<boolean>;
}

/**
 * Makes every chain record factors, and every rule other than `permitAll` demand these of a user who has logged in.
 *
 * @example
 * ```ts
 * \@EnableWebSecurity()
 * \@EnableMultiFactorAuthentication({ authorities: ['FACTOR_PASSWORD', 'FACTOR_OTT'] })
 * class App {}
 * ```
 */
export function EnableMultiFactorAuthentication(options: MultiFactorOptions): ClassAnnotation {
  const { authorities, when } = checked(options);
  const [first, ...others] = authorities.map((factor) => hasFactor(factor));

  @Configuration()
  class MultiFactorConfiguration {
    @Bean(AbstractHttpConfigurer)
    @Scope('prototype')
    multiFactorConfigurer(): AbstractHttpConfigurer {
      return new MultiFactorConfigurer(authorities);
    }
  }
  if (!first) return Import(MultiFactorConfiguration);
  const rule = allOf(first, ...others);

  @Configuration()
  class RequiredFactorsConfiguration {
    @Bean(AccessPrecondition)
    requiredFactors(): AccessPrecondition {
      return when ? onlyWhen(when, rule) : rule;
    }
  }
  return Import(MultiFactorConfiguration, RequiredFactorsConfiguration);
}

class MultiFactorConfigurer extends AbstractHttpConfigurer {
  constructor(private readonly required: readonly string[]) {
    super();
  }

  override init(http: HttpSecurity): void {
    enableFactors(http);
  }

  override configure(http: HttpSecurity): void {
    const pages = http.getSharedObject(FactorPages)!;
    const withoutPage = this.required.filter((factor) => !pages.pageOf(factor));
    // A chain for an API has no pages at all, and relies on the logins of another.
    const hasPages = withoutPage.length < this.required.length || http.getConfigurer(FormLoginConfigurer);
    if (withoutPage.length === 0 || !hasPages) return;
    http.logger.warn(
      `@EnableMultiFactorAuthentication demands ${withoutPage.join(' and ')}, which no login of this chain proves, so ` +
        'its users will be denied. Check the spelling, add that login, or call enableFactors(http, { factor, page }).',
    );
  }
}

function onlyWhen(when: NonNullable<MultiFactorOptions['when']>, rule: AccessRule): AccessRule {
  const conditional: AccessRule = (caller, context) =>
    andThen(when(caller), (applies) => applies === false || rule(caller, context));
  return Object.assign(conditional, { description: `${rule.description}, unless when() exempts the user` });
}

function checked(options: MultiFactorOptions): MultiFactorOptions {
  if (Array.isArray(options?.authorities) && ['function', 'undefined'].includes(typeof options.when)) return options;
  throw new HaricotError(
    'INVALID_FACTOR',
    '@EnableMultiFactorAuthentication needs authorities, and a function as when',
    {
      action: "Write @EnableMultiFactorAuthentication({ authorities: ['FACTOR_PASSWORD', 'FACTOR_OTT'] }).",
    },
  );
}
