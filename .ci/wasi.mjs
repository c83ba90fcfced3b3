#!/usr/bin/env -S node --no-warnings
// wasi.mjs PROGRAM.wasm ARGUMENT...: runs a WASI program, with the file system and the environment.
import { readFileSync } from "node:fs";
import { argv, env, exit } from "node:process";
import { WASI } from "node:wasi";

const args = argv.slice(2);
const wasi = new WASI({ version: "preview1", args, env, preopens: { "/": "/" }, returnOnExit: true });
const imports = { wasi_snapshot_preview1: wasi.wasiImport };
const { instance } = await WebAssembly.instantiate(readFileSync(args[0]), imports);
exit(wasi.start(instance));
