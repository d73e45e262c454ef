// Takes the picture in the docs: npm run screenshot -- FILE.png [options of handhold teleop]
import { launch, Server, until } from "./harness.ts";
import { Operator } from "./operator.ts";

const [path = "../../../docs/console.png", ...options] = process.argv.slice(2);
await using server = await Server.start(options);
await using browser = await launch();
await using operator = await Operator.open(browser, server, { url: new URL("#fine", server.url), size: [1360, 820] });
const { page } = operator;

/** Drawing in software would hold the robot up. So the canvas counts as hidden, and is drawn only when it is wanted. */
async function drawOnce(): Promise<void> {
  await page.evaluate(async () => {
    const canvas = document.querySelector("canvas") ?? document.body;
    canvas.style.setProperty("display", "block", "important");
    canvas.hidden = false;
    await new Promise(requestAnimationFrame);
    canvas.hidden = true;
    for (let frame = 0; frame < 4; frame += 1) await new Promise(requestAnimationFrame);
  });
  await operator.drives();
  await page.locator("body.live").waitFor();
}

await operator.drives();
await page.waitForLoadState("networkidle");
await drawOnce();
// Round to the robot's front.
await page.mouse.move(850, 640);
await page.mouse.down();
await page.mouse.move(655, 630);
await page.mouse.up();
await page.click("#demo");
await until("the hand is at the canister", () => (operator.frame.pilot.demonstration ?? 0) > 7300);
await page.evaluate("document.getElementById('demo').click()");
await page.mouse.move(900, 200);
await operator.reads("#demo", /Play demo/);
await drawOnce();
await page.screenshot({ path });
