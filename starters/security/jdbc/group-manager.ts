import type { Awaitable } from 'haricot';

/** Manages groups, whose members have the group's authorities. */
export abstract class GroupManager {
  abstract findAllGroups(): Awaitable<string[]>;
  abstract findUsersInGroup(groupName: string): Awaitable<string[]>;
  abstract findGroupAuthorities(groupName: string): Awaitable<string[]>;
  abstract createGroup(groupName: string, authorities: readonly string[]): Awaitable<void>;
  /** Also removes its memberships. */
  abstract deleteGroup(groupName: string): Awaitable<void>;
  abstract renameGroup(oldName: string, newName: string): Awaitable<void>;
  abstract addUserToGroup(username: string, groupName: string): Awaitable<void>;
  abstract removeUserFromGroup(username: string, groupName: string): Awaitable<void>;
  abstract addGroupAuthority(groupName: string, authority: string): Awaitable<void>;
  abstract removeGroupAuthority(groupName: string, authority: string): Awaitable<void>;
}
