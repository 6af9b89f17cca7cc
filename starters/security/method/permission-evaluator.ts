import type { Awaitable } from 'haricot';
import type { Authentication } from '../core/authentication/authentication.js';

/** Declare it as a bean to implement `hasPermission` in method rules. Only `true` grants access. */
export abstract class PermissionEvaluator {
  /** Whether the caller may do this with an object. */
  abstract hasPermission(caller: Authentication, target: unknown, permission: string): Awaitable<boolean>;

  /** The same for an object that has not been loaded. Without this method, the permission is denied. */
  hasPermissionById?(caller: Authentication, id: unknown, type: string, permission: string): Awaitable<boolean>;
}
