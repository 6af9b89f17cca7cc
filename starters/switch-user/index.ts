/**
 * Impersonation: an administrator acts as another user.
 *
 * @packageDocumentation
 */
export { AuthenticationSwitchUserEvent } from 'haricot/security';
export { ROLE_PREVIOUS_ADMINISTRATOR } from './impersonations.js';
export { SwitchUserConfigurer } from './switch-user-configurer.js';
export { SwitchUserFilter } from './switch-user-filter.js';
