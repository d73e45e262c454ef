// The server's guards, with no browser.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { test } from "node:test";
import tls from "node:tls";
import { BINARY, Client, Server, until } from "./harness.ts";

async function status(url: URL, path: string, headers: http.OutgoingHttpHeaders = {}): Promise<number | undefined> {
  const request = (url.protocol === "https:" ? https : http).get(url, { path, headers, rejectUnauthorized: false, agent: false });
  const [response] = (await once(request, "response")) as [http.IncomingMessage];
  return response.resume().statusCode;
}

test("on loopback, a foreign Origin or Host is refused, and no path names a file", async () => {
  await using server = await Server.start();
  const { url } = server;
  assert.equal(url.hostname, "127.0.0.1");
  assert.equal(await status(url, "/"), 200);
  assert.equal(await status(url, "/", { host: "localhost:9" }), 200);
  for (const host of ["elsewhere.example", "localhost.elsewhere.example", "robot.local"]) assert.equal(await status(url, "/", { host }), 403, host);
  for (const origin of ["http://elsewhere.example", "http://127.0.0.1:1", "null", undefined]) await assert.rejects(Client.open(url, { origin }), /403/);
  await assert.rejects(Client.open(url, { origin: "http://elsewhere.example", headers: { host: "elsewhere.example" } }), /403/);
  for (const path of ["/mesh/0", "/mesh/-1", "/mesh/..%2F..%2FCargo.toml", "/../Cargo.toml", "/package.json"]) assert.equal(await status(url, path), 404, path);

  const taken = spawnSync(BINARY, ["teleop", "--port", url.port], { encoding: "utf8" });
  assert.deepEqual([taken.status, /--port/.test(taken.stderr)], [1, true]);
  assert.equal(await server.stop(), 0);
});

test("--lan needs the token for everything, and prints its certificate's fingerprint", async () => {
  await using server = await Server.start(["--lan", "--bind", "127.0.0.1"]);
  const { url } = server;
  assert.match(url.href, /^https:.*\?token=\w{16}$/);
  for (const path of ["/", "/main.js", "/worker.js"]) {
    assert.equal(await status(url, path + url.search), 200);
    for (const query of ["", "?token=", url.search.slice(0, -1), `${url.search}0`]) assert.equal(await status(url, path + query), 403);
  }
  await assert.rejects(Client.open(new URL(url.origin)), /403/);
  await assert.rejects(Client.open(url, { origin: "https://elsewhere.example" }), /403/);
  using client = await Client.open(url);
  assert.equal(client.welcome.model.scene, "g1-wall");
  const socket = tls.connect({ host: url.hostname, port: Number(url.port), rejectUnauthorized: false });
  await once(socket, "secureConnect");
  assert.ok(server.output.includes(socket.getPeerCertificate().fingerprint256));
  socket.destroy();
});

test("a message that is too long, malformed or one too many closes its own socket only", async () => {
  await using server = await Server.start();
  using driver = await Client.open(server.url);
  await driver.drive();
  const cases: [(string | Buffer)[], RegExp][] = [
    [[" ".repeat(5000)], /too long/],
    [['{"hand":["left","wave"]}'], /unknown variant `wave`/],
    [[`"${"é".repeat(500)}"`], /unknown variant/],
    [[Buffer.from("stop")], /JSON text/],
    [Array<string>(3000).fill('"reset"'), /messages a second/],
  ];
  for (const [messages, cause] of cases) {
    using client = await Client.open(server.url);
    messages.forEach((message) => client.socket.send(message));
    assert.match((await client.closed)[1], cause);
  }
  const { ticks } = driver.frame;
  await until("the loop goes on", () => driver.frame.ticks > ticks + 50);
  assert.deepEqual([driver.frame.run, driver.frame.pilot.driver], [0, driver.welcome.client]);
});

test("a viewer that stalls is sent no backlog", async () => {
  await using server = await Server.start();
  using stalled = await Client.open(server.url);
  using viewer = await Client.open(server.url);
  stalled.socket.pause();
  let [seen, backlog] = [0, 0];
  viewer.onFrame = () => (seen += 1);
  await until("the other viewer has had 150 frames", () => seen >= 150);
  const { ticks } = viewer.frame;
  stalled.onFrame = (frame) => (backlog += Number(frame.ticks < ticks));
  stalled.socket.resume();
  await until("it catches up", () => stalled.frame.ticks > ticks);
  assert.ok(backlog <= 24, `${backlog} old frames`);
});
