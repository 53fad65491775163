import { useQueryClient } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { ApiError, tryToken } from "../api/http";
import { setToken } from "../api/token";
import { Form, Input, type Values } from "../ui/form";
import { Brand } from "./top-bar";

export function TokenPrompt(): ReactNode {
  const queries = useQueryClient();
  const submit = async ({ token = "" }: Values): Promise<void> => {
    await tryToken(token.trim()).catch((error: ApiError) => {
      throw error.status === 401
        ? new ApiError(401, { field: "token", detail: "the server does not accept this token" })
        : error;
    });
    setToken(token.trim());
    await queries.resetQueries();
  };
  return (
    <main className="gate">
      <div className="card">
        <Brand />
        <h1>This twin needs a token</h1>
        <Form onSubmit={submit} actions={<button className="primary">Sign in</button>}>
          <Input
            name="token"
            label="Token"
            type="password"
            required
            autoFocus
            hint="Whoever runs the server has it. It is kept in this browser."
          />
        </Form>
      </div>
    </main>
  );
}
