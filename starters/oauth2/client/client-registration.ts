import { HaricotError } from 'haricot';
import { type OAuth2ClientProperties, PREFIX } from '../oauth2-client-properties.js';

/** The app's account at one provider. The fields mean what the properties of the same names do. */
export interface ClientRegistration {
  readonly registrationId: string;
  /** `google` or `github`, for that provider's defaults. By default the `registrationId`. */
  readonly provider?: string;
  readonly clientId: string;
  readonly clientSecret?: string;
  readonly clientName?: string;
  readonly clientAuthenticationMethod?: string;
  readonly redirectUri?: string;
  readonly scope?: readonly string[];
  readonly authorizationParameters?: Readonly<Record<string, string>>;
  readonly issuerUri?: string;
  readonly authorizationUri?: string;
  readonly tokenUri?: string;
  readonly userInfoUri?: string;
  readonly jwkSetUri?: string;
  readonly userNameAttribute?: string;
}

/** A registration that has been checked, with its defaults. */
export interface CompleteRegistration extends ClientRegistration {
  readonly clientName: string;
  readonly clientAuthenticationMethod: string;
  readonly redirectUri: string;
  readonly scope: readonly string[];
  readonly usesDiscovery: boolean;
}

const PRESETS = new Map<string, Partial<ClientRegistration>>([
  [
    'google',
    {
      clientName: 'Google',
      issuerUri: 'https://accounts.google.com',
      authorizationUri: 'https://accounts.google.com/o/oauth2/v2/auth',
      tokenUri: 'https://oauth2.googleapis.com/token',
      userInfoUri: 'https://openidconnect.googleapis.com/v1/userinfo',
      jwkSetUri: 'https://www.googleapis.com/oauth2/v3/certs',
      clientAuthenticationMethod: 'client_secret_post',
    },
  ],
  [
    'github',
    {
      clientName: 'GitHub',
      scope: ['read:user'],
      authorizationUri: 'https://github.com/login/oauth/authorize',
      tokenUri: 'https://github.com/login/oauth/access_token',
      userInfoUri: 'https://api.github.com/user',
      userNameAttribute: 'id',
      clientAuthenticationMethod: 'client_secret_post',
    },
  ],
]);
const METHODS = ['client_secret_basic', 'client_secret_post', 'none'];
const PROVIDER_URIS = ['issuerUri', 'authorizationUri', 'tokenUri', 'userInfoUri', 'jwkSetUri'] as const;

/** The providers at which users can log in. Declare this bean to register them in code, in place of properties. */
export class ClientRegistrationRepository {
  readonly #registrations: readonly CompleteRegistration[];

  constructor(...registrations: ClientRegistration[]) {
    this.#registrations = registrations.map(complete);
    const ids = registrations.map(({ registrationId }) => registrationId);
    const repeated = ids.find((id, index) => ids.indexOf(id) !== index);
    if (repeated) throw invalidRegistration(repeated, 'is declared twice', 'Give each registration its own id.');
  }

  /** @internal */
  get registrations(): readonly CompleteRegistration[] {
    return this.#registrations;
  }
}

export function registrationsOf({ registration, provider }: OAuth2ClientProperties): ClientRegistration[] {
  return Object.entries(registration).map(([registrationId, client]) => {
    const name = client.provider ?? registrationId;
    if (!Object.hasOwn(provider, name) && !PRESETS.has(name.toLowerCase())) {
      const action = `Set ${PREFIX}.provider.${name}.issuer-uri, or use the provider google or github.`;
      throw invalidRegistration(registrationId, `has the unknown provider "${name}"`, action);
    }
    return { ...client, ...provider[name], registrationId, clientId: client.clientId ?? '' };
  });
}

function complete(given: ClientRegistration): CompleteRegistration {
  const id = given.registrationId;
  // A preset must not send the secret for another issuer to its own endpoints.
  const preset = PRESETS.get((given.provider ?? id).toLowerCase());
  const defaults = given.issuerUri ? { clientName: preset?.clientName ?? id } : preset;
  const set = Object.entries(given).filter(
    ([, value]) => (value as { length?: number } | undefined)?.length !== 0 && value !== undefined,
  );
  const merged = { ...defaults, ...Object.fromEntries(set) } as ClientRegistration;
  const registration = {
    clientName: id,
    redirectUri: '{baseUrl}/login/oauth2/code/{registrationId}',
    clientAuthenticationMethod: 'client_secret_basic',
    ...merged,
    ...(!given.clientSecret && !given.clientAuthenticationMethod && { clientAuthenticationMethod: 'none' }),
    scope: (merged.scope ?? (merged.issuerUri ? ['openid profile email'] : [])).flatMap((each) => each.split(' ')),
    usesDiscovery: Boolean(given.issuerUri),
  };
  check(registration);
  return registration;
}

function check(registration: CompleteRegistration): void {
  const { registrationId: id, clientAuthenticationMethod: method, issuerUri } = registration;
  const demand = (isMet: unknown, problem: string, action: string): void => {
    if (!isMet) throw invalidRegistration(id, problem, action);
  };
  demand(/^[\w-]+$/.test(id), 'has an id that does not fit in a URL', 'Use letters, digits, "-" and "_".');
  demand(registration.clientId, 'has no client id', `Set ${PREFIX}.registration.${id}.client-id.`);
  demand(METHODS.includes(method), `has the authentication method "${method}"`, `Use ${METHODS.join(', ')}.`);
  demand(
    method === 'none' || registration.clientSecret,
    'has no client secret',
    `Set ${PREFIX}.registration.${id}.client-secret.`,
  );
  for (const name of PROVIDER_URIS) {
    const uri = registration[name];
    demand(
      !uri || (/^https?:\/\//.test(uri) && URL.canParse(uri)),
      `has an invalid ${name}`,
      'Give a URL that starts with https://.',
    );
  }
  demand(
    issuerUri ?? (registration.authorizationUri && registration.tokenUri),
    'has no endpoints',
    "Set the provider's issuer-uri, or its authorization-uri and token-uri.",
  );
  if (registration.scope.includes('openid')) {
    demand(issuerUri, 'has the scope openid but no issuer', "Set the provider's issuer-uri.");
  } else {
    demand(
      registration.userNameAttribute && (registration.userInfoUri ?? issuerUri),
      'cannot tell who logged in',
      "Add the scope openid, or set the provider's user-info-uri and user-name-attribute.",
    );
  }
}

export function invalidRegistration(id: string, problem: string, action: string): HaricotError {
  return new HaricotError('INVALID_CLIENT_REGISTRATION', `the OAuth 2 registration "${id}" ${problem}`, { action });
}
