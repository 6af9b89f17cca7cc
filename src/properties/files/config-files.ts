import { fitsCloudPlatform } from '../cloud-platform.js';
import { Environment } from '../environment.js';
import { applies, assertChoosesNoProfiles, assertNoLegacySelector, isConditional } from '../profiles.js';
import { PropertySource, type PropertyValue } from '../property-source.js';
import { invalidProperty } from '../property-type.js';
import { Location, type LocationContext, type Resource } from './location.js';

const IMPORT = 'spring.config.import';
const DEFAULT_LOCATION = {
  name: 'spring.config.location',
  value: 'optional:./;optional:config/;optional:config/*/',
  origin: 'the defaults',
};

/** A document and those that it imports, which override it. A root has no properties, only a location. */
interface Document {
  readonly source: PropertySource;
  readonly folder: string;
  /** Each group was written `a;b`. Within one, the order of the profiles counts before that of the locations. */
  groups?: Location[][];
  /** Highest precedence first. */
  readonly imported: Document[];
}

/** Finds and reads the property files as Boot does, through `spring.config.location`, `.name` and `.import`. */
export class ConfigFiles {
  readonly warnings: string[] = [];
  private readonly roots: Document[] = [];
  private readonly seen = new Set<string>();
  private readonly context: LocationContext;
  private readonly ignoresMissing: boolean;
  private profiles: Environment | undefined;

  /** `overrides` and `defaults` are the sources above and below the files. Only they can say where the files are. */
  constructor(
    private readonly overrides: readonly PropertySource[],
    private readonly defaults: PropertySource,
    place: Omit<LocationContext, 'names'>,
  ) {
    const environment = new Environment([...overrides, defaults], [], [], place.directory);
    const setting = (name: string): PropertyValue[] | undefined => {
      const list = environment.searchList({ names: [name], exact: true });
      return list?.length ? list : undefined;
    };
    this.context = { ...place, names: setting('spring.config.name')?.map(({ value }) => value) ?? ['application'] };
    this.ignoresMissing = setting('spring.config.on-not-found')?.[0]!.value.toLowerCase() === 'ignore';
    for (const location of [
      ...(setting('spring.config.location') ?? [DEFAULT_LOCATION]),
      ...(setting('spring.config.additional-location') ?? []),
      ...(setting(IMPORT) ?? []),
    ]) {
      this.roots.unshift({
        source: new PropertySource([]),
        folder: '.',
        groups: [this.group(location, '.')],
        imported: [],
      });
    }
  }

  /**
   * Reads what applies under any profile or, given the environment that chose them, under its profiles too.
   * Returns every source, highest precedence first.
   */
  async load(profiles?: Environment): Promise<PropertySource[]> {
    this.profiles = profiles;
    for (const root of this.roots) await this.followImports(root);
    return this.sources();
  }

  private sources(): PropertySource[] {
    const flatten = ({ source, imported }: Document): PropertySource[] =>
      this.isActive(source) ? [...imported.flatMap(flatten), source] : [];
    return [...this.overrides, ...this.roots.flatMap(flatten).filter(({ values }) => values.length > 0), this.defaults];
  }

  private isActive(source: PropertySource): boolean {
    if (!fitsCloudPlatform(source, this.profiles ?? new Environment([...this.overrides, this.defaults]))) return false;
    return this.profiles ? applies(source, this.profiles) : !isConditional(source);
  }

  private async followImports(document: Document): Promise<void> {
    if (!this.isActive(document.source)) return;
    document.groups ??= this.importsOf(document);
    const resources = document.groups.flatMap((group) =>
      [undefined, ...(this.profiles?.effectiveProfiles ?? [])].flatMap((profile) =>
        group.flatMap((location) => location.resources(profile)),
      ),
    );
    const added: Document[] = [];
    for (const resource of resources.reverse()) added.push(...(await this.read(resource)));
    document.imported.unshift(...added);
    for (const each of document.imported) await this.followImports(each);
  }

  private importsOf({ source, folder }: Document): Location[][] {
    if (!source.get(IMPORT) && !source.get(`${IMPORT}[0]`)) return [];
    const environment = new Environment(this.sources(), [], [], this.context.directory);
    return environment.searchList({ names: [IMPORT], source, exact: true })!.map((each) => this.group(each, folder));
  }

  private group(property: PropertyValue, folder: string): Location[] {
    return property.value
      .split(';')
      .filter((value) => value.trim() !== '')
      .map((value) => new Location({ ...property, value }, folder, this.context))
      .filter((location) => this.isReadable(location));
  }

  private isReadable(location: Location): boolean {
    const { property, isOptional, unsupported } = location;
    if (unsupported) {
      if (!isOptional) throw invalidProperty(property, 'a supported location', unsupported);
      this.warnings.push(`A location in ${property.name} (${property.origin}) is not read. ${unsupported}`);
      return false;
    }
    if (isOptional || this.ignoresMissing || location.exists) return true;
    const action = `Create ${property.value.trim()}, or write optional: before it. The app's folder is ${this.context.directory}.`;
    throw invalidProperty(property, 'a location that exists', action);
  }

  /** A resource is read only once, which also ends a cycle of imports. */
  private async read(resource: Resource): Promise<Document[]> {
    if (this.seen.has(resource.id)) return [];
    this.seen.add(resource.id);
    return (await resource.read()).reverse().map((values) => {
      const source = new PropertySource(values);
      assertNoLegacySelector(source);
      if (this.profiles || isConditional(source)) assertChoosesNoProfiles(source);
      for (const name of ['name', 'location', 'additional-location']) {
        const late = source.get(`spring.config.${name}`) ?? source.get(`spring.config.${name}[0]`);
        if (!late) continue;
        const advice = `Give it as an argument or a variable, or use ${IMPORT}.`;
        this.warnings.push(`The property ${late.name} (${late.origin}) has no effect in a file. ${advice}`);
      }
      return { source, folder: resource.folder, imported: [] };
    });
  }
}
