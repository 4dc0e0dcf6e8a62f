// The design's JSON Schema: what kind of value belongs at each place.

import { valueAt } from "./values.js";

export class Schema {
  constructor(root) {
    this.root = root;
  }

  /** Follows references, and takes the alternative that suits the value. */
  resolved(schema = {}, value) {
    const { $ref, anyOf, oneOf, ...own } = schema;
    if ($ref) return { ...this.resolved(this.root.$defs[$ref.split("/").at(-1)], value), ...own };
    if (schema.discriminator) {
      const { mapping, propertyName } = schema.discriminator;
      const chosen = this.resolved({ $ref: valueAt(mapping, [value?.[propertyName]]) }, value);
      const kind = { ...chosen.properties?.[propertyName], const: undefined, enum: Object.keys(mapping) };
      return { ...chosen, type: "object", properties: Object.assign({ [propertyName]: kind }, chosen.properties, { [propertyName]: kind }) };
    }
    const choices = anyOf?.filter(({ type }) => type !== "null");
    if (!choices) return own;
    return { ...this.resolved(choices.find(({ type }) => (type === "array") === Array.isArray(value)) ?? choices[0], value), ...own };
  }

  /** The schema of the `value` under a key or an index of something with this `schema`. */
  child(schema, step, value) {
    const own = valueAt(schema, ["properties", step]) ?? schema.prefixItems?.[step] ?? schema.items ?? schema.additionalProperties;
    return this.resolved(own || {}, value);
  }

  at(data, path) {
    return path.reduce((schema, step, k) => this.child(schema, step, valueAt(data, path.slice(0, k + 1))), this.root);
  }

  /** Each plain value in a design, with its path and its schema. */
  *leaves(value, schema = this.root, path = []) {
    if (typeof value !== "object" || !value) return yield { value, schema, path };
    for (const [step, own] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
      yield* this.leaves(own, this.child(schema, step, own), [...path, step]);
    }
  }
}
