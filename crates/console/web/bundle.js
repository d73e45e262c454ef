// Bundles the page into the folder given. The crate's build script runs it.
import { readFileSync } from "node:fs";
import { build } from "esbuild";

const registry = (path) => JSON.parse(readFileSync(`node_modules/@webxr-input-profiles/registry/dist/${path}`, "utf8"));

/** By WebXR input profile, and then by hands such as "left-right": the names of a controller's buttons, in order. */
const layouts = Object.entries(registry("profilesList.json")).map(([id, { path }]) => {
  const byHands = Object.entries(registry(`profiles/${path}`).layouts).map(([hands, { gamepad }]) => [hands, gamepad?.buttons ?? []]);
  return [id, Object.fromEntries(byHands)];
});

await build({
  entryPoints: ["src/main.ts", "src/worker.ts", "src/decoder.ts"],
  outdir: process.argv[2],
  bundle: true,
  minify: true,
  target: "es2022",
  define: { INPUT_PROFILES: JSON.stringify(Object.fromEntries(layouts)) },
  footer: { js: "/*! Button layouts are from @webxr-input-profiles/registry, under the W3C Software and Document License. */" },
  legalComments: "eof",
  logLevel: "warning",
});
