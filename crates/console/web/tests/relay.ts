// A stretch of network between the page and the server, on loopback, that can be cut.
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";

export class Relay {
  url = new URL("about:blank");
  private up = true;
  private readonly ends = new Set<Socket>();
  private readonly listener = createServer();

  static async to(target: URL): Promise<Relay> {
    const relay = new Relay();
    relay.listener.on("connection", (near) => {
      if (!relay.up) return near.destroy();
      const far = connect(Number(target.port), "127.0.0.1");
      for (const [from, to] of [[near, far], [far, near]] as const) {
        relay.ends.add(from.setNoDelay().on("error", () => to.destroy()));
        from.pipe(to);
      }
    });
    await once(relay.listener.listen(0, "127.0.0.1"), "listening");
    relay.url = new URL(target);
    relay.url.port = String((relay.listener.address() as AddressInfo).port);
    return relay;
  }

  cut(): void {
    this.up = false;
    this.ends.forEach((end) => end.destroy());
  }

  mend(): void {
    this.up = true;
  }

  [Symbol.dispose](): void {
    this.cut();
    this.listener.close();
  }
}
