// This compiles everything anew, so `cargo xtask test pip-install` runs it only by name.
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { ROOT } from "../browser/support/paths.js";
import { checkFreshInstall } from "../browser/support/python.js";

test("pip installs the last commit from a git URL", async (t) => {
  const commit = execFileSync("git", ["rev-parse", "HEAD"], { cwd: ROOT, encoding: "utf8" }).trim();
  await checkFreshInstall(t, `git+${pathToFileURL(ROOT).href.replace(/\/$/, "")}@${commit}`);
});
