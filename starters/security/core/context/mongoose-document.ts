type Fields = Record<string, unknown>;

/** What is used here of a Mongoose document. It is recognised by its shape, so that the package is not loaded. */
interface MongooseDocument {
  constructor: { schema: { paths: Fields }; hydrate(data: Fields, projection: object, options: object): Fields };
  toObject(options: object): Fields;
}

/** The stored values, whatever the schema's own options for `toObject` say. */
const RAW = { getters: false, virtuals: false, transform: false, minimize: false, flattenMaps: true };

export function isMongooseDocument(value: object): value is MongooseDocument {
  return Object.hasOwn(value, '$__') && typeof Reflect.get(Object(value.constructor), 'hydrate') === 'function';
}

/** A document's arrays and subdocuments refer back to it, so only its model can create a copy that shares nothing. */
export function copyDocument(document: MongooseDocument, copyField: (value: unknown) => unknown): object {
  const model = document.constructor;
  const data = document.toObject(RAW);
  const valueAt = (path: string): unknown => path.split('.').reduce<unknown>((at, key) => (at as Fields)?.[key], data);
  // The erased password counts as not selected, so that it gets no default and `save()` does not require it.
  const absent = Object.keys(model.schema.paths).filter((path) => !path.includes('$') && valueAt(path) === undefined);
  const copy = model.hydrate(data, Object.fromEntries(absent.map((path) => [path, 0])), {
    hydratedPopulatedDocs: true,
  });
  for (const [key, value] of Object.entries(document)) if (!(key in copy)) copy[key] = copyField(value);
  return copy;
}
