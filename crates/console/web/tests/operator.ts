// A person at the page. What the robot then does is read from a second socket, not from the page.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import type { Browser, Page } from "playwright-core";
import type { Frame } from "../src/protocol.ts";
import { Client, PATIENCE, type Server, until } from "./harness.ts";

export class Operator {
  private readonly faults: string[] = [];

  private constructor(
    readonly page: Page,
    readonly viewer: Client,
  ) {}

  static async open(browser: Browser, server: Server, options: { url?: URL; script?: string; size?: [number, number] } = {}): Promise<Operator> {
    const { url = server.url, script = "", size: [width, height] = [800, 480] } = options;
    const page = await browser.newPage({ viewport: { width, height }, ignoreHTTPSErrors: true });
    const operator = new Operator(page, await Client.open(server.url));
    page.setDefaultTimeout(PATIENCE);
    page.on("pageerror", (error) => operator.faults.push(error.stack ?? error.message));
    page.on("request", (request) => new URL(request.url()).origin === url.origin || operator.faults.push(`Asked for ${request.url()}`));
    page.on("console", (message) => /Content Security Policy/.test(message.text()) && operator.faults.push(message.text()));
    // tsx names the functions that are passed into the page with a helper of its own.
    await page.addInitScript(`globalThis.__name = (value) => value;\n${script}`);
    await page.goto(url.href);
    return operator;
  }

  get frame(): Frame {
    return this.viewer.frame;
  }

  async reads(selector: string, text: RegExp): Promise<void> {
    await this.page.locator(selector, { hasText: text }).waitFor();
  }

  async drives(): Promise<void> {
    await this.reads("#role", /Driving/);
    await until("the robot follows", () => this.frame.pilot.hold === null);
  }

  /** On a starved machine the robot may hold at any moment and drop a command, so an act is repeated until it tells. */
  async insist(what: string, act: () => Promise<unknown>, done: () => boolean | Promise<boolean>, wait = 3000): Promise<void> {
    let next = 0;
    await until(what, async () => {
      if (await done()) return true;
      if (Date.now() < next) return false;
      await act();
      next = Date.now() + wait;
      return false;
    });
  }

  async middle(selector: string): Promise<[number, number]> {
    const box = await this.page.locator(selector).boundingBox();
    assert.ok(box, `${selector} is not shown`);
    return [box.x + box.width / 2, box.y + box.height / 2];
  }

  async drag(selector: string, to: [number, number]): Promise<void> {
    const { mouse } = this.page;
    await mouse.move(...(await this.middle(selector)));
    await mouse.down();
    await mouse.move(...to, { steps: 4 });
    await mouse.up();
  }

  async press(key: string, milliseconds: number): Promise<void> {
    await this.page.keyboard.down(key);
    await sleep(milliseconds);
    await this.page.keyboard.up(key);
  }

  /** A screenshot's pixels, each with red in its lowest byte. */
  pixels(png: Buffer): Promise<number[]> {
    return this.page.evaluate(async (src) => {
      const image = Object.assign(new Image(), { src });
      await image.decode();
      const brush = new OffscreenCanvas(image.width, image.height).getContext("2d")!;
      brush.drawImage(image, 0, 0);
      return Array.from(new Uint32Array(brush.getImageData(0, 0, image.width, image.height).data.buffer));
    }, `data:image/png;base64,${png.toString("base64")}`);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.viewer[Symbol.dispose]();
    await this.page.context().close();
    assert.deepEqual(this.faults, []);
  }
}
