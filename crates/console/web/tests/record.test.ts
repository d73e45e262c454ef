// Recording a live run, however it ends.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { BINARY, Client, scratch, Server, until } from "./harness.ts";

const folder = scratch();

interface Summary {
  identical: boolean;
  cut_off: boolean;
  duration: number;
  braced_time: number;
  law: string;
}

function replay(path: string, ...options: string[]): Summary {
  return JSON.parse(execFileSync(BINARY, ["replay", path, "--json", ...options], { encoding: "utf8", stdio: "pipe" })) as Summary;
}

test("a live run with a camera, a stop and a switch of law replays bit for bit, and each reset has its own file", async () => {
  const path = join(folder, "live.mcap");
  writeFileSync(join(folder, "live-2.mcap"), "someone else's");
  await using server = await Server.start(["--perceive", "--record", path]);
  using client = await Client.open(server.url);
  await client.drive();
  client.send({ demonstrate: true });
  await until("the hand is loaded", () => client.frame.hands[1].phase === "loaded");
  client.send({ retargeting: ["both", "paper"] });
  await until("the robot leans", () => client.frame.com[0] > 0.06);
  client.send("stop");
  await until("it stops", () => client.frame.pilot.hold === "stopped");
  assert.equal(await server.stop(), 0);

  assert.equal(readFileSync(join(folder, "live-2.mcap"), "utf8"), "someone else's");
  const [before, demo] = [replay(path), replay(join(folder, "live-3.mcap"))];
  assert.deepEqual([before.identical, before.cut_off, before.braced_time], [true, false, 0]);
  assert.deepEqual([demo.identical, demo.cut_off, demo.law, demo.braced_time > 0.3], [true, false, "paper", true]);
  assert.equal(replay(join(folder, "live-3.mcap"), "--retarget", "none").identical, false);

  const bytes = readFileSync(path);
  await assert.rejects(Server.start(["--record", path]), /exists already/);
  assert.deepEqual(readFileSync(path), bytes);
});

test("after kill -9, the recording opens up to its last second", async () => {
  const path = join(folder, "killed.mcap");
  await using server = await Server.start(["--record", path]);
  using client = await Client.open(server.url);
  await client.drive();
  client.input(0, { ...client.frame.pilot.targets, com: [0, 0.03, -0.05] });
  await until("two seconds have passed", () => client.frame.ticks > 2300);
  await server.stop("SIGKILL");
  const { identical, cut_off, duration } = replay(path);
  assert.deepEqual([identical, cut_off], [true, true]);
  assert.ok(duration > client.frame.ticks / 1000 - 1, `${duration} s of ${client.frame.ticks} ticks`);
});

test("when the disk takes no more, the robot goes on, everyone is told, and the recording opens", async () => {
  const path = join(folder, "full.mcap");
  await using server = await Server.start(["--record", path], "trap '' XFSZ; ulimit -f 64");
  using client = await Client.open(server.url);
  await until("the recording fails", () => client.frame.recording === "failed");
  const { ticks } = client.frame;
  await client.drive();
  assert.equal(await server.stop(), 1);
  assert.match(server.output, /warning: the recording cannot be written[^]*full\.mcap: the recording ends early.*File too large/);
  assert.doesNotMatch(server.output, /panicked/);
  const { identical, cut_off, duration } = replay(path);
  assert.deepEqual([identical, cut_off], [true, true]);
  assert.ok(duration > 0 && duration > ticks / 1000 - 1, `${duration} s of ${ticks} ticks`);
});
