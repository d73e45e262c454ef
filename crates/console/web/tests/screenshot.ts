// Takes the picture in the docs: npm run screenshot -- FILE.png [options of handhold teleop]
import { launch, Server, until } from "./harness.ts";
import { Operator } from "./operator.ts";

/** How far the view is dragged round toward the robot's front, in pixels. */
const TURN = Number(process.env.TURN ?? 190);

const [path = "../../../docs/console.png", ...options] = process.argv.slice(2);
await using server = await Server.start(options);
await using browser = await launch();
await using operator = await Operator.open(browser, server, { url: new URL("#fine", server.url), size: [1360, 820] });
await operator.drives();
// Drawing in software would hold the demonstration up.
await operator.page.evaluate("document.getElementById('canvas').hidden = true");
await operator.page.click("#demo");
await until("the hand is at the canister", () => (operator.frame.pilot.demonstration ?? 0) > 7000);
await operator.page.evaluate("document.getElementById('demo').click()");
await operator.reads("#demo", /Play demo/);
await operator.drives();
await operator.page.evaluate("document.getElementById('canvas').hidden = false");
await operator.page.mouse.move(850, 640);
await operator.page.mouse.down();
await operator.page.mouse.move(850 - TURN, 630);
await operator.page.mouse.up();
await operator.page.evaluate("(async () => { for (let frame = 0; frame < 5; frame += 1) await new Promise(requestAnimationFrame); })()");
await operator.page.locator("body.live").waitFor();
await operator.page.screenshot({ path });
