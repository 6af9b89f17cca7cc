import { createHash } from 'node:crypto';
import { Component, PostConstruct } from 'haricot';
import { DataSource } from 'haricot/data';

const md5 = (password: string): string => createHash('md5').update(password).digest('hex');

/** Simulates the database of a legacy app. It is recreated in memory at each start. */
@Component({ inject: [DataSource] })
export class StaffTable {
  constructor(private readonly sql: DataSource) {}

  @PostConstruct()
  async fill(): Promise<void> {
    await this.sql.schema.createTable('staff', (table) => {
      table.integer('staff_no').primary();
      table.string('login').notNullable().unique();
      table.string('pw_digest').notNullable();
      table.string('blocked', 1).notNullable();
      table.date('left_on');
    });
    await this.sql.schema.createTable('staff_duty', (table) => {
      table.integer('staff_no').notNullable().references('staff.staff_no');
      table.string('duty').notNullable();
    });
    await this.sql('staff').insert([
      { staff_no: 1, login: 'ada', pw_digest: md5('ada-secret'), blocked: 'N', left_on: null },
      { staff_no: 2, login: 'bob', pw_digest: md5('bob-secret'), blocked: 'N', left_on: null },
      { staff_no: 3, login: 'cy', pw_digest: md5('cy-secret'), blocked: 'Y', left_on: null },
      { staff_no: 4, login: 'dee', pw_digest: md5('dee-secret'), blocked: 'N', left_on: '2011-03-31' },
    ]);
    await this.sql('staff_duty').insert([
      { staff_no: 1, duty: 'clerk' },
      { staff_no: 1, duty: 'manager' },
      { staff_no: 2, duty: 'clerk' },
      { staff_no: 3, duty: 'clerk' },
      { staff_no: 4, duty: 'clerk' },
    ]);
  }
}
