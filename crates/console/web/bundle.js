// Bundles the page into the folder given. The crate's build script runs it.
import { build } from "esbuild";

await build({
  entryPoints: ["src/main.ts", "src/worker.ts"],
  outdir: process.argv[2],
  bundle: true,
  minify: true,
  target: "es2022",
  legalComments: "eof",
  logLevel: "warning",
});
