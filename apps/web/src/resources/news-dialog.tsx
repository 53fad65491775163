import type { StateView } from "#twin/views/present";
import type { WhatIfRecord } from "#twin/what-if/record";
import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useNavigate } from "react-router";
import { get, plantPath, request, sendEvents } from "../api/http";
import { useAddress, useLinks } from "../plant/links";
import { useRefresh } from "../plant/queries";
import { useScene } from "../plant/scene";
import { Dialog } from "../ui/dialog";
import { Form, type Values } from "../ui/form";
import { Awaited } from "../ui/status";
import { tell } from "../ui/toasts";
import { LONGEST_NAME, RUNS } from "../what-if/limits";
import { NEWS, type News } from "./news";

/** A button for each kind of news that the plant can have, and the dialog that the address asks for. */
export function NewsButtons(): ReactNode {
  const { state } = useScene();
  const [{ dialog, subject }, setAddress] = useAddress();
  const offered = Object.entries<News>(NEWS).filter(([, news]) => news.isOffered(state));
  const open = offered.find(([key]) => key === dialog)?.[1];
  return (
    <>
      {offered.map(([key, { title }]) => (
        <button key={key} onClick={() => setAddress({ dialog: key, subject: undefined })}>
          {title}
        </button>
      ))}
      {open && (
        <NewsDialog
          news={open}
          subject={subject}
          onClose={() => setAddress({ dialog: undefined, subject: undefined })}
        />
      )}
    </>
  );
}

function NewsDialog({ news, subject, onClose }: { news: News; subject?: string; onClose(): void }): ReactNode {
  const { state, time } = useScene();
  const [navigate, links, refresh] = [useNavigate(), useLinks(), useRefresh(state.id)];
  // The stream does not tell of each lot that takes stock, or of each delivery that comes.
  const present = (): Promise<StateView> => get(plantPath(state.id, "state"));
  const query = useQuery({ queryKey: ["news", state.id], queryFn: present, gcTime: 0 });
  const submit = async (values: Values, action: string): Promise<void> => {
    const { words, events } = news.told(values, await present(), time);
    if (action === "what-if") {
      const body = { name: words.slice(0, LONGEST_NAME), runs: RUNS, events };
      const { id } = await request<WhatIfRecord>("POST", plantPath(state.id, "what-ifs"), body);
      return navigate(links.view(`what-ifs/${id}`));
    }
    await sendEvents(state.id, events);
    onClose();
    tell(`${words}.`);
    await refresh();
  };
  const actions = (
    <>
      <button className="primary">Report it</button>
      <button value="what-if">Try it as a what-if</button>
    </>
  );
  return (
    <Dialog key={String(query.data === undefined)} title={news.title} onClose={onClose}>
      {query.data ? (
        <Form onSubmit={submit} actions={actions}>
          <news.Fields moment={query.data} subject={subject} />
        </Form>
      ) : (
        <Awaited query={query} what="the plant" />
      )}
    </Dialog>
  );
}
