import { Controller, Get } from "@nestjs/common";
import { STATUS_CODES } from "node:http";
import { createRequire } from "node:module";
import { z } from "zod";
import { QUERY, ROUTES, type Content, type Route } from "./routes.js";
import { SCHEMAS } from "./schemas.js";

const uri = (name: string): string => `#/components/schemas/${name}`;

@Controller("api/openapi.json")
export class OpenApiController {
  private document?: object;

  @Get()
  describe(): object {
    return (this.document ??= openApi());
  }
}

function openApi(): object {
  const { version, description } = createRequire(import.meta.url)("shoptwin/package.json") as Record<string, string>;
  const paths: Record<string, Record<string, object>> = {};
  for (const [key, route] of Object.entries(ROUTES)) {
    const [method, path] = key.split(" ");
    (paths[path] ??= {})[method.toLowerCase()] = operationOf(path, route);
  }
  const token = {
    type: "http",
    scheme: "bearer",
    description: "SHOPTWIN_TOKEN; SHOPTWIN_READ_TOKEN for GET; SHOPTWIN_FLOOR_TOKEN for GET and the floor's reports",
  };
  return {
    openapi: "3.1.0",
    info: { title: "shoptwin", version, description },
    paths,
    components: { schemas: components(), securitySchemes: { token } },
  };
}

function components(): object {
  const registry = z.registry<{ id: string }>();
  for (const [id, schema] of Object.entries(SCHEMAS)) registry.add(schema, { id });
  const { schemas } = z.toJSONSchema(registry, { io: "input", uri });
  return Object.fromEntries(Object.entries(schemas).map(([name, { $id, $schema, ...schema }]) => [name, schema]));
}

function operationOf(path: string, { query = [], body, answers, ...names }: Route): object {
  const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
    name,
    in: "path",
    required: true,
    schema: { type: "string" },
  }));
  const inQuery = query.map((name) => {
    const { description, ...schema } = QUERY[name];
    return { name, in: "query", description, schema };
  });
  const responses = Object.entries(answers).map(
    ([status, content]) => [status, { description: STATUS_CODES[status], content: contentOf(content) }] as const,
  );
  const problem = { "application/problem+json": { schema: { $ref: uri("Problem") } } };
  return {
    ...names,
    parameters: [...inPath, ...inQuery],
    requestBody: body && { required: true, content: contentOf(body) },
    responses: {
      ...Object.fromEntries(responses),
      default: { description: "A refusal or a failure", content: problem },
    },
    // The empty choice stands for a twin without tokens.
    security: path.startsWith("/api/") ? [{ token: [] }, {}] : [],
  };
}

function contentOf(content: Content | Content[]): object {
  if (Array.isArray(content)) return Object.fromEntries(content.flatMap((one) => Object.entries(contentOf(one))));
  return content.includes("/") ? { [content]: {} } : { "application/json": { schema: { $ref: uri(content) } } };
}
