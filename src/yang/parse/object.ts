import { DocumentBuilder, type Element } from './document-builder.js';

/**
 * The elements of an object's JSON form. The object is already in memory, so its size is not
 * limited.
 */
export function documentOf(object: object): Element {
  const builder = new DocumentBuilder('JSON', Infinity);
  const add = (value: unknown): void => {
    if (Array.isArray(value)) {
      builder.beginArray(1);
      value.forEach(add);
      builder.end();
    } else if (typeof value === 'object' && value !== null) {
      builder.beginObject(1);
      for (const [name, member] of Object.entries(value)) {
        if (member === undefined) continue;
        builder.member(name, 1);
        add(member);
      }
      builder.end();
    } else if (typeof value === 'string') builder.add('string', value, 1);
    else if (typeof value === 'number') builder.add('number', String(value), 1);
    else if (typeof value === 'boolean') builder.add('boolean', String(value), 1);
    else builder.add('null', '', 1);
  };
  add(object);
  return builder.finish();
}
