// The page's start. The stop works from here on, even if nothing can be drawn.
import { Console } from "./console.ts";
import { Driver } from "./driver.ts";
import { Link } from "./link.ts";
import { PALETTE } from "./palette.ts";
import type { Frame, Welcome } from "./protocol.ts";
import "./style.css";
import { element, onClick, setText } from "./ui/dom.ts";

for (const [name, color] of Object.entries(PALETTE)) document.documentElement.style.setProperty(`--${name}`, color);

let welcome: Welcome | null = null;
let page: Console | null = null;
let failed = false;

function start({ client, model }: Welcome, frame: Frame): void {
  try {
    page = new Console(new Driver(model, frame, link));
    page.connect(client);
    document.body.classList.remove("starting");
  } catch (error) {
    failed = true;
    setText("obstacle", `The console cannot start. ${String(error)}`);
    element("banner").hidden = false;
  }
}

const link = new Link({
  closed: () => page?.connect(null),
  welcome(next) {
    // The server has been started again with another scene.
    if (welcome && JSON.stringify(welcome.model) !== JSON.stringify(next.model)) return location.reload();
    welcome = next;
    page?.connect(next.client);
  },
  frame(frame) {
    if (welcome && !page && !failed) start(welcome, frame);
    page?.see(frame);
  },
  cloud: (bytes) => page?.seeCloud(bytes),
});

onClick("stop", () => link.send("stop"));
for (const kind of ["keydown", "keyup"] as const) {
  addEventListener(kind, (event) => {
    if (event.code !== "Space" && event.code !== "Escape") return;
    // Space would otherwise also press the button that has the focus, which may be Resume.
    event.preventDefault();
    if (kind === "keydown" && !event.repeat) link.send("stop");
  });
}
