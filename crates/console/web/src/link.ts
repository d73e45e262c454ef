// The page's end of the worker that holds the socket.
import type { Command, Frame, Input, Welcome } from "./protocol.ts";
import type { Delivery, ToWorker } from "./worker.ts";

export interface Listener {
  closed(): void;
  welcome(welcome: Welcome): void;
  frame(frame: Frame): void;
  cloud(bytes: ArrayBuffer): void;
}

export class Link {
  private readonly worker = new Worker(`worker.js${location.search}`);

  constructor(listener: Listener) {
    this.worker.onmessage = ({ data }: MessageEvent<Delivery>) => {
      if (data.closed) listener.closed();
      if (data.welcome) listener.welcome(JSON.parse(data.welcome) as Welcome);
      if (data.frame) listener.frame(JSON.parse(data.frame) as Frame);
      if (data.cloud) listener.cloud(data.cloud);
      this.post("taken");
    };
  }

  send(command: Command): void {
    this.post({ command });
  }

  /** Sends this input now, and again until it is replaced. */
  repeat(input: Input | null): void {
    this.post({ input });
  }

  private post(message: ToWorker): void {
    this.worker.postMessage(message);
  }
}
