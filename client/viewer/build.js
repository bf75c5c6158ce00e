// Bundles src/ into the script and the style of the viewer and of the report: node build.js [FOLDER]
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "esbuild";

const outdir = process.argv[2] ?? "../coincide/_static";
const { metafile, outputFiles } = await build({
  entryPoints: [
    { in: "src/main.js", out: "viewer" }, { in: "src/page.css", out: "viewer" },
    { in: "src/report/main.js", out: "report" }, { in: "src/report/page.css", out: "report" },
  ],
  outdir,
  bundle: true,
  minify: true,
  target: "es2022",
  metafile: true,
  write: false,
});

// d3's sources carry no licence comments, so each bundled package's LICENSE file is copied in.
const packages = new Set(Object.keys(metafile.inputs).flatMap((path) => path.match(/.*node_modules\/[^/]+/) ?? []));
const holders = new Map();
for (const folder of [...packages].sort()) {
  const text = readFileSync(join(folder, "LICENSE"), "utf8").trim();
  holders.set(text, [...(holders.get(text) ?? []), basename(folder)]);
}
const notices = [...holders].map(([text, names]) => `/*! ${names.join(", ")}\n\n${text}\n*/\n`).join("");

mkdirSync(outdir, { recursive: true });
for (const { path, text } of outputFiles) writeFileSync(path, path.endsWith("viewer.js") ? notices + text : text);
