import { z } from 'zod';
import { METHODS } from '.';
import type { ApiDescription } from './host';

/** The API as an OpenRPC document. Results have no schema here: their shapes are the library's types. */
export function describeApi(version: string): ApiDescription {
  const methods = Object.entries(METHODS).map(([name, { summary, params }]) => {
    const schema = z.toJSONSchema(params, { io: 'input', unrepresentable: 'any', target: 'draft-7' });
    return {
      name,
      summary,
      paramStructure: 'by-name' as const,
      params: Object.entries(schema.properties ?? {}).map(([key, property]) => ({
        name: key,
        required: schema.required?.includes(key) ?? false,
        schema: property,
      })),
      result: { name: 'result', schema: {} },
    };
  });
  return { openrpc: '1.3.2', info: { title: 'Regbench', version }, methods };
}
