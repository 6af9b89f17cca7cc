import { expect } from 'chai';
import { ApplicationReadyEvent, Autowired, Bean, Component, Configuration, EventListener } from 'haricot';
import { PostConstruct, token } from 'haricot';
import { DataSource, DataStarter } from 'haricot/data';
import { ApplicationContextRunner } from 'haricot/test';

const runner = new ApplicationContextRunner().withConfiguration(DataStarter);

describe('a knex query, which is no Promise and runs only when it is awaited', () => {
  it('is awaited when a callback or a listener returns it', () => {
    @Component({ inject: [DataSource] })
    class Journal {
      constructor(readonly source: DataSource) {}

      @Autowired createTable() {
        return this.source.schema.createTable('journal', (table) => table.text('line'));
      }
      @PostConstruct init() {
        return this.write('made');
      }
      afterSingletonsInstantiated() {
        return this.write('all made');
      }
      @EventListener(ApplicationReadyEvent) ready() {
        return this.write('ready');
      }
      write(line) {
        return this.source('journal').insert({ line });
      }
    }
    return runner.withConfiguration(Journal).run(async (context) => {
      expect(await context.getBean(DataSource)('journal').pluck('line')).to.eql(['made', 'all made', 'ready']);
    });
  });

  it('gives its rows as the bean', () => {
    const [Rows, MoreRows] = [token('Rows'), token('MoreRows')];
    const query = (source: DataSource) => source.raw('select 1 as one');
    @Configuration
    class App {
      @Bean(Rows, { inject: [DataSource] })
      rows(source: DataSource) {
        return query(source);
      }
    }
    return runner
      .withConfiguration(App)
      .withBean(MoreRows, query, { inject: [DataSource] })
      .run((context) => {
        for (const type of [Rows, MoreRows]) expect(context.getBean(type)).to.eql([{ one: 1 }]);
      });
  });
});
