// A row of Sequelize or Mongoose refers to its model, its query and its connection, none of which can be stored.
// Rows are recognised by their shape, so that neither package is loaded.

type Fields = Record<string, unknown>;

interface SequelizeRow {
  dataValues: Fields;
  _options?: Fields;
}

interface MongooseDocument {
  toObject(options: object): Fields;
}

interface MongooseModel {
  schema: { paths: Fields };
  hydrate(data: Fields, projection: object, options: object): Fields;
}

/** The stored values, whatever the schema's own options for `toObject` say. */
const RAW = { getters: false, virtuals: false, transform: false, minimize: false, flattenMaps: true };

/** What comes back for a row whose model is not known: the values of its columns and getters, and no methods. */
export class DetachedRow {
  /** The fields that the row's own `toJSON` leaves out, which may be secrets. */
  declare $hidden: string[];

  toJSON(): object {
    return Object.fromEntries(Object.entries(this).filter(([key]) => key !== '$hidden' && !this.$hidden.includes(key)));
  }
}

export function isSequelizeRow(value: object): value is SequelizeRow {
  return Object.hasOwn(value, 'dataValues') && typeof (value as Fields).dataValues === 'object';
}

export function isMongooseDocument(value: object): value is MongooseDocument {
  return Object.hasOwn(value, '$__') && typeof (value as Fields).toObject === 'function';
}

/** A subdocument's class is not a model, and cannot create one by itself. */
export function modelOf(prototype: object): MongooseModel | undefined {
  const model = prototype.constructor as Partial<MongooseModel> | undefined;
  return typeof model?.hydrate === 'function' ? (model as MongooseModel) : undefined;
}

/** The row's own fields. Of the query's options, only flags and names stay, which `get` and `save` read. */
export function sequelizeFields(row: SequelizeRow): Fields {
  const isName = (item: unknown): boolean => typeof item === 'string';
  const options = Object.entries(row._options ?? {}).filter(([, option]) =>
    Array.isArray(option) ? option.every(isName) : Object(option) !== option,
  );
  return { ...row, ...(row._options && { _options: Object.fromEntries(options) }) };
}

export function documentData(document: MongooseDocument): Fields {
  return document.toObject(RAW);
}

/** What the app has assigned to a row beside its columns. */
export function extraFields(row: object): Fields {
  return Object.fromEntries(
    Object.entries(row).filter(([key]) => !/^([$_]|dataValues$|uniqno$|isNewRecord$)/.test(key)),
  );
}

/** An absent path counts as not selected, so that it gets no default and `save()` does not require it. */
export function hydrate(model: MongooseModel, data: Fields): Fields {
  const valueAt = (path: string): unknown => path.split('.').reduce<unknown>((at, key) => (at as Fields)?.[key], data);
  const absent = Object.keys(model.schema.paths).filter((path) => !path.includes('$') && valueAt(path) === undefined);
  return model.hydrate(data, Object.fromEntries(absent.map((path) => [path, 0])), { hydratedPopulatedDocs: true });
}

/** The fields of the `DetachedRow` for a row, and which of them the model computes. */
export function detach(row: SequelizeRow | MongooseDocument): { columns: Fields; computed: Fields } {
  const columns = { ...(isSequelizeRow(row) ? row.dataValues : documentData(row)), ...extraFields(row) };
  const computed: Fields = {};
  for (const key of gettersOf(row)) {
    // A document's nested objects are live views of it, and `columns` has their data.
    if (Object.hasOwn(row, key) || (!isSequelizeRow(row) && typeof columns[key] === 'object')) continue;
    try {
      computed[key] = Reflect.get(row, key);
    } catch {
      // A getter may need a column that was not selected, or the password that was erased.
    }
  }
  const shown = (row as Partial<DetachedRow>).toJSON?.() ?? columns;
  columns.$hidden = Object.keys({ ...columns, ...computed }).filter((key) => (shown as Fields)[key] === undefined);
  return { columns, computed };
}

function gettersOf(object: object): string[] {
  const prototype = Object.getPrototypeOf(object) as object | null;
  if (prototype === null) return [];
  const own = Object.entries(Object.getOwnPropertyDescriptors(prototype))
    .filter(([key, member]) => 'get' in member && !/^(\$|__|(sequelize|isNew|errors)$)/.test(key))
    .map(([key]) => key);
  return [...own, ...gettersOf(prototype)];
}
