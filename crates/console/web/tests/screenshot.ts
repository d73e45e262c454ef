// Takes the picture in the docs: npm run screenshot -- FILE.png [options of handhold teleop]
import { launch, Server, until } from "./harness.ts";
import { Operator } from "./operator.ts";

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
await operator.page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))");
await operator.drives();
await operator.page.screenshot({ path });
