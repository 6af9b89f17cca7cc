import { Argon2PasswordEncoder } from './argon2-password-encoder.js';
import { BCryptPasswordEncoder } from './bcrypt-password-encoder.js';
import { DelegatingPasswordEncoder } from './delegating-password-encoder.js';
import { MessageDigestPasswordEncoder, StandardPasswordEncoder } from './legacy-password-encoders.js';
import { NoOpPasswordEncoder } from './no-op-password-encoder.js';
import { Pbkdf2PasswordEncoder } from './pbkdf2-password-encoder.js';
import { SCryptPasswordEncoder } from './scrypt-password-encoder.js';

/** Creates the encoder that an app gets when it declares none. */
export const PasswordEncoderFactories = {
  /** An encoder that writes `{bcrypt}`, and reads what Spring's does, except `{ldap}` and `{MD4}`. */
  createDelegatingPasswordEncoder(this: void): DelegatingPasswordEncoder {
    return new DelegatingPasswordEncoder('bcrypt', {
      bcrypt: new BCryptPasswordEncoder(),
      pbkdf2: Pbkdf2PasswordEncoder.defaultsForSpringSecurity_v5_5(),
      'pbkdf2@SpringSecurity_v5_8': Pbkdf2PasswordEncoder.defaultsForSpringSecurity_v5_8(),
      scrypt: SCryptPasswordEncoder.defaultsForSpringSecurity_v4_1(),
      'scrypt@SpringSecurity_v5_8': SCryptPasswordEncoder.defaultsForSpringSecurity_v5_8(),
      argon2: Argon2PasswordEncoder.defaultsForSpringSecurity_v5_2(),
      'argon2@SpringSecurity_v5_8': Argon2PasswordEncoder.defaultsForSpringSecurity_v5_8(),
      MD5: new MessageDigestPasswordEncoder('MD5'),
      'SHA-1': new MessageDigestPasswordEncoder('SHA-1'),
      'SHA-256': new MessageDigestPasswordEncoder('SHA-256'),
      sha256: new StandardPasswordEncoder(),
      noop: new NoOpPasswordEncoder(),
    });
  },
};
